import { tiled, withShells } from './meshes.js';

const FILLS = ['conforming', 'simplex'];
const bulge = { place: (point) => void (point[1] += 0.1 * Math.sin(point[0])) };

/** By name: a case for `history`, given a seed. Even seeds shuffle the trees. */
export const CASES = Object.fromEntries(
  [
    ['lines', 'line', [9], { depth: 5, orders: [1, 3], transitions: ['conforming'] }],
    ['a ring of lines', 'line', [2], { periodic: [0], depth: 4 }],
    ['one quad', 'square:quad', [1, 1], { orders: [1, 3], transitions: FILLS }],
    ['periodic quads', 'square:quad', [8, 3], { periodic: [0, 1], depth: 4, orders: [2, 3], transitions: FILLS }],
    ['bent triangles', 'square:triangle', [7, 2], { options: { geometry: bulge }, depth: 4, transitions: FILLS }],
    ['periodic triangles', 'square:triangle', [1, 1], { periodic: [0, 1], level: 1, transitions: ['conforming'] }],
    ['hexes', 'cube:hex', [7, 2, 1], { orders: [1, 3], transitions: ['faces', 'conforming'] }],
    ['one periodic hex', 'cube:hex', [1, 1, 1], { periodic: [0, 1, 2], transitions: ['faces', 'conforming'] }],
    ['tets', 'cube:tet', [6, 1, 1], { periodic: [0], transitions: ['conforming'] }],
    ['prisms', 'cube:prism', [6, 2, 1], { periodic: [2], transitions: ['conforming'] }],
    ['pyramids', 'cube:pyramid', [1, 1, 1], { transitions: ['conforming', 'simplex'] }],
    ['a hybrid cube', 'cube:hybrid', [1, 1, 1], { depth: 2, transitions: ['simplex'] }],
    [
      'two curves',
      'cube:hex',
      [6, 1, 2],
      { options: { schemeOfTree: (tree) => (tree > 8 ? 'hex-hilbert' : undefined) } },
    ],
    ['Peano quads', 'square:quad', [6, 2], { options: { schemes: ['quad-peano'] }, orders: [1, 3] }],
    ['hexes with shells', 'cube:hex', [2, 1, 3], { shells: true, periodic: [2], transitions: ['conforming'] }],
    ['prisms with shells', 'cube:prism', [2, 1, 2], { shells: true, depth: 2, transitions: FILLS }],
    ['a column of layers', 'cube:hex', [1, 1, 12], { options: { schemes: ['hex-layered'] }, depth: 6 }],
  ].map(([name, unit, copies, rest]) => [
    name,
    (seed) => ({
      ...rest,
      seed,
      data: (rest.shells ? withShells : (data) => data)(
        tiled(unit, copies, { periodic: rest.periodic, seed: seed % 2 === 0 ? seed : 0 }),
      ),
    }),
  ]),
);
