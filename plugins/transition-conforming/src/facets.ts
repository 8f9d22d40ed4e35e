import type { Shape } from '@coppice/scheme';

/**
 * How a face is cut, by its number of corners and its hanging edges. The corners a, b, c, d go round the face; p, q, r, s
 * are the midpoints of ab, bc and so on, and bits 0 to 3 of the key; m is the centre. Other cases are rotations.
 * Each pattern is as symmetric as its case, so the two sides of a face agree without a tie-break.
 */
const PATTERNS: Readonly<Record<number, Readonly<Record<number, string>>>> = {
  3: { 0b000: 'abc', 0b001: 'apc pbc', 0b011: 'pbq apqc', 0b111: 'apr pbq rqc pqr' },
  4: {
    0b0000: 'abcd',
    0b0001: 'apd pbc pcd',
    0b0101: 'aprd pbcr',
    0b0011: 'pbq apd pqd qcd',
    0b0111: 'aprd pbq qcr pqr',
    0b1111: 'apms pbqm mqcr smrd',
  },
};

/** Turns the z-order of a quad into the order round it, and back. A triangle stays as it is. */
export function swapOrder(corners: readonly number[]): readonly number[] {
  return corners.length === 4 ? [corners[0]!, corners[1]!, corners[3]!, corners[2]!] : corners;
}

/** The triangles and quads (in z-order) into which a 2D entity of a leaf is cut. Their corners are entity numbers. */
export function cut(shape: Shape, entity: number, mask: number): (readonly number[])[] {
  const ring = swapOrder(shape.entities[entity]!.corners);
  const sides = ring.length;
  const edges = ring.map((corner, i) =>
    shape.edges.findIndex((ends) => ends.includes(corner) && ends.includes(ring[(i + 1) % sides]!)),
  );
  for (let turn = 0; ; turn++) {
    const key = edges.reduce((bits, _, i) => bits | (((mask >> edges[(i + turn) % sides]!) & 1) << i), 0);
    const pattern = PATTERNS[sides]![key];
    if (pattern === undefined) continue;
    const node = (letter: string): number => {
      if (letter === 'm') return entity;
      if (letter < 'm') return ring[('abcd'.indexOf(letter) + turn) % sides]!;
      return shape.firstEdge + edges[('pqrs'.indexOf(letter) + turn) % sides]!;
    };
    return pattern.split(' ').map((facet) => swapOrder(Array.from(facet, node)));
  }
}

/** The facets of all faces of a 3D leaf with these hanging edges; for a 2D leaf, its own pieces. */
export function facetsOf(shape: Shape, mask: number): (readonly number[])[] {
  return shape.entities.flatMap(({ dimension }, entity) => (dimension === 2 ? cut(shape, entity, mask) : []));
}
