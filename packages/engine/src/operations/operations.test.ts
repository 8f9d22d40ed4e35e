import { createMesh, uniform } from '@coppice/facade';
import { SERIAL, simulateRanks, type Communicator } from '@coppice/kernel';
import { describe, expect, test } from 'vitest';
import { Shaped, type Arguments, type Handle, type Operation } from '../operation.js';
import { findOperation } from './index.js';
import { meshHandle } from './objects.js';

const callerOn =
  (communicator: Communicator) =>
  // oxlint-disable-next-line no-explicit-any -- Results are as untyped here as on the wire.
  (name: string, args: Arguments): any => {
    const result = (findOperation(name) as Operation)(args, { communicator, onNote: () => undefined });
    return result instanceof Shaped ? result.values : result;
  };

const mesh = meshHandle(createMesh('cube:hybrid'));
const xOf = (centres: Float64Array): Float64Array => centres.filter((_, at) => at % 3 === 0);
const joined = (parts: readonly ArrayLike<number>[]): number[] => parts.flatMap((part) => Array.from(part));

describe('on three ranks', () => {
  function cycle(communicator: Communicator) {
    const call = callerOn(communicator);
    const start = call('uniform', { mesh, level: 1 });
    const x = xOf(call('centres', { cells: start }));
    const adapted = call('adapt', { cells: start, marks: Int8Array.from(x, (each) => Number(each < 0.3)) });
    const forest = call('balance', { forest: adapted, across: 'edge' });
    const weights = Float64Array.from(call('levels', { cells: forest }), (level: number) => level ** 3);
    const cells = call('partition', { forest, weights });
    const ghosts = call('ghosts', { cells });
    const own = xOf(call('centres', { cells }));
    const nodes = call('nodes', { cells, order: 2 });
    return {
      own,
      load: call('moveData', { cells: forest, target: cells, values: weights }).reduce((a: number, b: number) => a + b),
      moved: call('moveData', { cells: forest, target: cells, values: xOf(call('centres', { cells: forest })) }),
      transferred: call('transfer', { fields: { on: start, values: x }, target: cells })[0].values,
      sources: call('overlay', { source: start, target: cells }).source,
      ghostValues: call('exchange', { ghosts, values: own }),
      ghostIndices: call('ghostGlobalIndices', { ghosts }),
      nodeCount: nodes.facts.globalCount,
      x,
    };
  }
  const [alone, ranks] = [cycle(SERIAL), simulateRanks(3, cycle)];

  test('a cycle gives the arrays of one rank', () => {
    for (const key of ['own', 'moved', 'transferred', 'sources'] as const)
      expect(joined(ranks.map((rank) => rank[key]))).toEqual(Array.from(alone[key]));
    expect(ranks.map(({ nodeCount }) => nodeCount)).toEqual(Array(3).fill(alone.nodeCount));
  });

  test('each new leaf has the value of the old one that the overlay names', () => {
    Array.from<number>(alone.sources).forEach((source, leaf) =>
      expect(alone.transferred[leaf]).toBeCloseTo(alone.x[source]!, 12),
    );
  });

  test('weights are dealt out evenly, to within one leaf', () => {
    for (const { load } of ranks) expect(Math.abs(load - alone.load / 3)).toBeLessThanOrEqual(2 ** 3);
  });

  test("ghosts get their owners' values", () => {
    for (const { ghostValues, ghostIndices } of ranks) {
      expect(ghostIndices.length).toBeGreaterThan(0);
      expect(Array.from(ghostValues)).toEqual(Array.from(ghostIndices, (index: number) => alone.own[index]));
    }
  });
});

describe('at the door', () => {
  const call = callerOn(SERIAL);
  const cells: Handle = call('uniform', { mesh });
  const count = uniform(createMesh('cube:hybrid')).leafCount;

  test.each<[string, Arguments, RegExp]>([
    ['uniform', { mesh: cells }, /mesh is of the kind forest/],
    ['uniform', { mesh, level: 1.5 }, /level is 1.5, but should be a whole number/],
    ['uniform', { mesh, levels: 1 }, /no argument levels/],
    ['balance', { forest: cells, across: 'edges' }, /one of "face", "edge", "corner"/],
    ['adapt', { cells }, /marks is missing/],
    ['adapt', { cells, marks: new Int8Array(count + 1) }, /needs one value for each of \d+ cells/],
    ['adapt', { cells, marks: new Float64Array(count).fill(NaN) }, /NaN/],
    ['locate', { cells, points: new Float64Array(4) }, /x, y, z of each point/],
    ['integral', { field: { on: cells, values: new Float64Array(2 * count) } }, /needs one value for each/],
    ['integral', { field: { on: mesh, values: new Float64Array(count) } }, /field.on is of the kind mesh/],
  ])('%s refuses bad arguments (%#)', (name, args, message) => expect(() => call(name, args)).toThrow(message));
});
