import type { CellFace } from './cell-laws.js';
import type { Points } from './points.js';

/** All that both sides know of a face, given its corners in order round it. */
export type FaceState = (ring: readonly number[], face: number) => string;

/** Every way to go round a face. Two trees may be glued in any of them. */
function ringsOf(face: readonly number[]): number[][] {
  const ring = face.length === 4 ? [face[0]!, face[1]!, face[3]!, face[2]!] : [...face];
  return [ring, ring.toReversed()].flatMap((way) => way.map((_, turn) => [...way.slice(turn), ...way.slice(0, turn)]));
}

/** The facets on a face of the leaf, in words that go by a way round it, and so are the same from both sides. */
export function cutOf(points: Points, faces: readonly CellFace[], face: number, ring: readonly number[]): string {
  const name = (point: number): string => {
    const corners = points.shape.entities[point]?.corners;
    if (corners !== undefined)
      return corners
        .map((corner) => 'abcd'[ring.indexOf(corner)])
        .sort()
        .join('');
    const along = points.along(point, ring[0]!, ring[1], ring.length > 2 ? ring.at(-1) : undefined)!;
    return `[${along.map((x) => Math.round(1e5 * x + 0.0123) / 1e5).join()}]`;
  };
  return faces
    .filter(({ leafFace }) => leafFace === face)
    .map(({ nodes }) => `(${nodes.map(name).sort().join(' ')})`)
    .sort()
    .join('');
}

/** Remembers how faces were cut, to find two that could meet and do not match. */
export class FaceCuts {
  private readonly cuts = new Map<string, { readonly cut: string; readonly source: string }>();
  private readonly passed = new Set<string>();

  /** Adds the outer faces of a group, and tells of the first clash with a face in the same state. */
  add(points: Points, faces: readonly CellFace[], stateOf: FaceState, source: string): string | undefined {
    const { shape } = points;
    for (const [f, face] of shape.faces.entries()) {
      const facets = faces.filter(({ leafFace }) => leafFace === f).map(({ nodes }) => nodes.join());
      const rings = ringsOf(face);
      const key = `${shape.id} ${f} ${stateOf(rings[0]!, f)} ${facets.sort().join(' ')}`;
      if (this.passed.has(key)) continue;
      for (const ring of rings) {
        const cut = cutOf(points, faces, f, ring);
        const state = `${ring.length} ${stateOf(ring, f)}`;
        const known = this.cuts.get(state) ?? { cut, source: `face ${f} of ${source}` };
        this.cuts.set(state, known);
        if (known.cut !== cut) {
          return (
            `face ${f} is cut into ${cut || 'nothing'}, but it may meet ${known.source}, which is cut into ${known.cut} ` +
            `(a, b, ... are the corners ${ring.join(', ')}, ab is the midpoint of a and b, and [s,t] goes from a along its sides)`
          );
        }
      }
      this.passed.add(key);
    }
    return undefined;
  }
}
