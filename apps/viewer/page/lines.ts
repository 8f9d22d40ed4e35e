import {
  BoxGeometry,
  BufferAttribute,
  BufferGeometry,
  Color,
  EdgesGeometry,
  LineBasicMaterial,
  LineSegments,
  Points,
  PointsMaterial,
  type Mesh,
} from 'three';
import { LineMaterial } from 'three/addons/lines/LineMaterial.js';
import { LineSegments2 } from 'three/addons/lines/LineSegments2.js';
import { LineSegmentsGeometry } from 'three/addons/lines/LineSegmentsGeometry.js';
import type { Point, Strokes } from '../src/engine/protocol.js';

/** Past this many pieces, a wide curve would hide itself. */
const MOST_WIDE_PIECES = 6000;

// Drawn with the see-through things, so that it can come after them.
const wide = new LineMaterial({ vertexColors: true, transparent: true });
const thin = new LineBasicMaterial({ vertexColors: true, transparent: true });
// Drawn first and then painted over, so that it is never taken for an edge of the mesh.
const faint = new LineBasicMaterial({ color: new Color(0.4, 0.45, 0.53), depthWrite: false });

// The members of groups show through whatever lies before them.
const ON_TOP = { vertexColors: true, transparent: true, depthTest: false };
const bold = new LineMaterial({ ...ON_TOP, linewidth: 5 });
const dots = new PointsMaterial({ ...ON_TOP, sizeAttenuation: false });

const plainGeometry = ({ positions, colours }: Strokes): BufferGeometry =>
  new BufferGeometry()
    .setAttribute('position', new BufferAttribute(positions, 3))
    .setAttribute('color', new BufferAttribute(colours, 3));

const wideGeometry = ({ positions, colours }: Strokes): LineSegmentsGeometry =>
  new LineSegmentsGeometry().setPositions(positions).setColors(colours);

export function edgesOf(edges: Strokes): Mesh | undefined {
  return edges.positions.length > 0 ? new LineSegments2(wideGeometry(edges), bold) : undefined;
}

export function pointsOf(points: Strokes): Points {
  const drawn = new Points(plainGeometry(points), dots);
  const size = points.positions.length < 3 * 2000 ? 9 : 4;
  // Unlike the width of a line, a point's size counts device pixels.
  drawn.onBeforeRender = ({ domElement }) => void (dots.size = (size * domElement.width) / domElement.clientWidth);
  return drawn;
}

export function curveOf(curve: Strokes): Mesh | LineSegments {
  const pieces = curve.positions.length / 6;
  if (pieces > 0 && pieces <= MOST_WIDE_PIECES) {
    wide.linewidth = pieces < 1500 ? 3 : 2;
    return new LineSegments2(wideGeometry(curve), wide);
  }
  return new LineSegments(plainGeometry(curve), thin);
}

/** The box around the mesh, which shows how much is cut away. */
export function boxOf([x, y, z]: Point): LineSegments {
  return new LineSegments(new EdgesGeometry(new BoxGeometry(2 * x, 2 * y, 2 * z)), faint);
}
