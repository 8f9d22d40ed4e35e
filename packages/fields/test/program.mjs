// A rank program for ranks.test.ts. It runs against the built package, on real threads.
import * as c from 'coppice';
import { bend, hash, wavy } from './formulas.mjs';

const random = (cells, seed, length = cells.cellCount, first = cells.firstCell) =>
  Float64Array.from({ length }, (_, i) => hash(seed, first + i));

function makeMesh({ mesh, scheme, periodic, curved }) {
  return c.createMesh(mesh, { schemes: scheme ? [scheme] : [], periodic, geometry: curved ? bend : undefined });
}

/** Adapts at random by up to two levels, deals the leaves out very unevenly, and maybe fills them. */
function stir(cells, seed, { transitions = [], maxLevel }) {
  let { forest } = cells;
  for (let step = 0; step <= seed % 2; step++) {
    const share = forest.globalCellCount < 50 ? 0.25 : 0.02;
    const marks = random(forest, 2 * seed + step).map((chance) => (chance < share ? 1 : -1));
    forest = forest.adapt(marks, { maxLevel });
  }
  const transition = transitions[Math.floor(hash(seed) * (transitions.length + 1))];
  if (transition) forest = forest.balance('edge');
  if (hash(seed, 1) < 0.8)
    forest = forest.partition({ weights: random(forest, -seed).map((w) => Math.ceil(1000 * w ** 20)) });
  return transition ? forest.transition(transition) : forest;
}

/** The worst relative change of the integral in so many cycles. */
function cycles(communicator, setup) {
  let u = c.cellField(c.uniform(makeMesh(setup), 1, { communicator }), 'u', ({ x, y, z }) => wavy(x, y, z));
  const mass = c.integral(u);
  let [drift, changes] = [0, 0];
  for (let cycle = 0; cycle < setup.cycles; cycle++) {
    const before = u.cells.globalCellCount;
    u = c.transfer(u, stir(u.cells, cycle, setup), { method: hash(cycle, 2) < 0.5 ? 'linear' : 'constant' });
    drift = Math.max(drift, Math.abs(c.integral(u) / mass - 1));
    changes += Number(u.cells.globalCellCount !== before);
    // Averaging would soon leave a constant, which proves little.
    if (cycle % 10 === 9) {
      const rough = c.cellField(u.cells, 'u', random(u.cells, cycle));
      const scale = c.integral(u) / c.integral(rough);
      u.values.set(rough.values.map((value) => scale * value));
    }
  }
  return { drift, changes };
}

/** Everything that the package computes, by name, as this rank's part of each. */
function everything(communicator, setup) {
  const found = {};
  const start = c.uniform(makeMesh(setup), setup.level, {
    communicator,
    partitionMesh: setup.partitionMesh && communicator.size > 1,
  });
  let u = c.cellField(start, 'u', ({ x, y, z }) => [wavy(x, y, z), x], 2);
  let p = c.nodeField(start.nodes(2), 'p', wavy);
  for (let cycle = 0; cycle < 3; cycle++) {
    const note = (name, values) => (found[`${name} in cycle ${cycle}`] = values);
    const cells = stir(u.cells, 3 * cycle + (cycle >> 1), setup);
    note('constant transfer', c.transfer(u, cells).values);
    [u, p] = c.transfer([u, p], cells, { method: 'linear' });
    note('linear transfer', u.values);
    note('nodal transfer', p.values.slice(0, p.nodes.ownedCount));
    note('gradients', c.gradients(u).slice());
    const integrals = [c.integral(u), c.integral(p)];
    note('integrals', communicator.rank === 0 ? integrals : []);
    if (cycle < 2) continue;
    for (const name of ['gradient', 'jump', 'loehner', 'recovery', 'hessian']) {
      note(`${name} on cells`, c[`${name}Indicator`](u, { component: 0 }));
      note(`${name} on nodes`, c[`${name}Indicator`](p));
    }
    const velocity = c.cellField(cells, 'velocity', ({ x, y, z }) => [wavy(x, y, z), wavy(y, z, x), x * y], 3);
    const pressure = c.cellField(cells, 'pressure', ({ x, y, z }) => wavy(z, x, y));
    const faceErrors = c.faceErrorIndicator(velocity, pressure, { viscosity: 0.1 });
    faceErrors.forEach((errors, equation) => note(`face errors ${equation}`, errors));
    note('mean', c.markByMean(cells, faceErrors, { cap: 3 }));
    note('recovery estimate', c.recoveryEstimate(pressure).errors);
    const tied = random(cells, cycle).map((value) => Math.floor(4 * value));
    const options = { buffer: 1, maxLevel: setup.maxLevel };
    note(
      'threshold',
      c.markByThreshold(cells, tied, { ...options, relative: true, refineAbove: 0.9, coarsenBelow: 0.4 }),
    );
    note('fraction', c.markByFraction(cells, tied, { ...options, refine: 0.1, coarsen: 0.4 }));
    note('Dörfler', c.markByDoerfler(cells, tied, { ...options, theta: 0.3, coarsen: 0.02 }));
    note(
      'count',
      c.markByCount(cells, tied, {
        ...options,
        targetCells: 1.3 * cells.globalCellCount,
        balance: 'face',
        tolerance: 0.1,
      }),
    );
  }
  const forest = c.adaptToField(start, u, { targetCells: 2 * start.globalCellCount, minLevel: 0, balance: 'face' });
  return { ...found, adaptToField: forest.levels };
}

export default (communicator, setups) =>
  setups.map((setup) => (setup.cycles ? cycles : everything)(communicator, setup));
