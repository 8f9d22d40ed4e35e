import type { Shape } from '@coppice/scheme';
import { bitList } from './cases.js';
import { bitsOf, type CellFace } from './cell-laws.js';

/** All that both sides know of a face, given its corners in order round it. */
export type FaceState = (ring: readonly number[], face: number) => string;

/** Every way to go round a face. Two trees may be glued in any of them. */
function ringsOf(face: readonly number[]): number[][] {
  const ring = face.length === 4 ? [face[0]!, face[1]!, face[3]!, face[2]!] : [...face];
  return [ring, ring.toReversed()].flatMap((way) => way.map((_, turn) => [...way.slice(turn), ...way.slice(0, turn)]));
}

/** Remembers how faces were cut, to find two that could meet and do not match. */
export class FaceCuts {
  private readonly cuts = new Map<string, { readonly cut: string; readonly source: string }>();
  private readonly passed = new Set<string>();

  /** Adds the outer faces of a group, and tells of the first clash with a face in the same state. */
  add(shape: Shape, faces: readonly CellFace[], stateOf: FaceState, source: string): string | undefined {
    for (const [f, face] of shape.faces.entries()) {
      const facets = faces.filter(({ leafFace }) => leafFace === f).map(({ nodes }) => nodes);
      const rings = ringsOf(face);
      const key = `${shape.id} ${f} ${stateOf(rings[0]!, f)} ${String(facets.sort((a, b) => a - b))}`;
      if (this.passed.has(key)) continue;
      for (const ring of rings) {
        const letters = (entity: number): string =>
          bitList(bitsOf(shape.entities[entity]!.corners.map((corner) => ring.indexOf(corner))))
            .map((place) => 'abcd'[place])
            .join('');
        const cut = facets
          .map((nodes) => `(${bitList(nodes).map(letters).sort().join(' ')})`)
          .sort()
          .join('');
        const state = `${ring.length} ${stateOf(ring, f)}`;
        const known = this.cuts.get(state) ?? { cut, source: `face ${f} of ${source}` };
        this.cuts.set(state, known);
        if (known.cut !== cut) {
          return (
            `face ${f} is cut into ${cut || 'nothing'}, but it may meet ${known.source}, which is cut into ${known.cut} ` +
            `(a, b, ... are the corners ${ring.join(', ')}, and ab is the midpoint of a and b)`
          );
        }
      }
      this.passed.add(key);
    }
    return undefined;
  }
}
