// Problems that the tests run both in their own process and on real ranks. So they are handed the library.

/** A number in [0, 1) that depends on a cell alone, whichever rank has it. */
function noise(cell, seed) {
  let hash = seed;
  for (const part of [cell.tree, cell.subelement, ...cell.path(), 1, 2])
    hash = Math.imul(hash ^ (hash >>> 15) ^ (part + 7), 0x2c1b3c6d) + 0x297a2d39;
  return ((hash ^ (hash >>> 13)) >>> 0) / 2 ** 32;
}

/** A space with random orders on a random forest, which is not balanced unless it gets a transition. */
export function randomSpace(library, setup, communicator) {
  const { mesh, options, seed, level = 0, depth = 2, chance = 0.3, transition, orders } = setup;
  const coarse =
    setup.inParts && communicator
      ? library.distributeMesh(communicator.rank === 0 ? mesh : undefined, communicator)
      : library.createMesh(mesh, options);
  const first = library.uniform(coarse, level, communicator && { communicator });
  const forest = first.refine((cell) => noise(cell, seed) < chance * (cell.level === 0 ? 2 : 1), { maxLevel: depth });
  const cells = transition ? forest.balance('edge').partition().transition(transition) : forest.partition();
  return library.continuousSpace(cells, (cell) => orders[Math.floor(noise(cell, seed + 1) * orders.length)]);
}

/** Solves -Δu + u = f for a polynomial u of the least order, which is given on half of the boundary. */
export function reproduce(library, setup, communicator) {
  const { LinearSystem, dot } = library;
  const space = randomSpace(library, setup, communicator);
  const degree = Math.min(...setup.orders);
  const slope = (setup.slope ?? [0.11, -0.13, 0.07]).map((part, axis) =>
    axis < space.cells.mesh.dimension ? part : 0,
  );
  const power = (n, x, y, z) => (n < 0 ? 0 : (0.6 + dot(slope, [x, y, z])) ** n);
  const source = ({ x, y, z }) =>
    power(degree, x, y, z) - degree * (degree - 1) * dot(slope, slope) * power(degree - 2, x, y, z);
  const flux = ({ x, y, z, normal }) => degree * dot(slope, normal) * power(degree - 1, x, y, z);
  const exact = (x, y, z) => power(degree, x, y, z);
  const isGiven = (face) => face.nx + 0.3 * face.ny > 0;
  const { values, iterations } = new LinearSystem(space)
    .addMatrix((u, v) => dot(u.grad, v.grad) + u.value[0] * v.value[0])
    .addLoad((v, at) => source(at) * v.value[0])
    .addLoad((v, at) => flux(at) * v.value[0], { boundary: (face) => !isGiven(face) })
    .fix(isGiven, exact)
    .solve({ tolerance: 1e-15 });
  const error = space.interpolate(exact).reduce((most, value, row) => Math.max(most, Math.abs(value - values[row])), 0);
  const constraints = space.cellRows.constraints.rowStarts.length - 1;
  return { error, iterations, constraints, rows: space.globalCount };
}
