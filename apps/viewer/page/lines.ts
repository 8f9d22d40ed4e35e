import {
  BoxGeometry,
  BufferAttribute,
  BufferGeometry,
  Color,
  EdgesGeometry,
  LineBasicMaterial,
  LineSegments,
  type Mesh,
} from 'three';
import { LineMaterial } from 'three/addons/lines/LineMaterial.js';
import { LineSegments2 } from 'three/addons/lines/LineSegments2.js';
import { LineSegmentsGeometry } from 'three/addons/lines/LineSegmentsGeometry.js';
import type { Picture, Point } from '../src/engine/protocol.js';

/** Past this many pieces, a wide curve would hide itself. */
const MOST_WIDE_PIECES = 6000;

// Drawn with the see-through things, so that it can come after them.
const wide = new LineMaterial({ vertexColors: true, transparent: true });
const thin = new LineBasicMaterial({ vertexColors: true, transparent: true });
// Drawn first and then painted over, so that it is never taken for an edge of the mesh.
const faint = new LineBasicMaterial({ color: new Color(0.4, 0.45, 0.53), depthWrite: false });

export function curveOf({ positions, colours }: NonNullable<Picture['curve']>): Mesh | LineSegments {
  const pieces = positions.length / 6;
  if (pieces > 0 && pieces <= MOST_WIDE_PIECES) {
    wide.linewidth = pieces < 1500 ? 3 : 2;
    return new LineSegments2(new LineSegmentsGeometry().setPositions(positions).setColors(colours), wide);
  }
  const geometry = new BufferGeometry()
    .setAttribute('position', new BufferAttribute(positions, 3))
    .setAttribute('color', new BufferAttribute(colours, 3));
  return new LineSegments(geometry, thin);
}

/** The box around the mesh, which shows how much is cut away. */
export function boxOf([x, y, z]: Point): LineSegments {
  return new LineSegments(new EdgesGeometry(new BoxGeometry(2 * x, 2 * y, 2 * z)), faint);
}
