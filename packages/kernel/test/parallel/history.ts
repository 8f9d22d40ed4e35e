import assert from 'node:assert/strict';
import { startForests } from './meshes.js';
import { Team, noise } from './team.js';

const GROUPS = ['some', 'wall', 'inner', 'rail', 'pins'];
const round = (value) => Math.round(value * 1e9);
const nameOf = (cell) => `${cell.tree}/${cell.path()}`;
const chance = (cell, ...salt) => noise(...salt, cell.tree, ...cell.path());

function listed(cells, describe) {
  const list = [];
  cells.forEachCell((cell) => list.push(describe(cell)));
  return list;
}

const describeCell = (cell) =>
  `${nameOf(cell)} ${cell.subelement} ${cell.shape} ${cell.scheme.name} ${cell.mirrored} ${cell.tag} ` +
  `${round(cell.x)} ${round(cell.y)} ${round(cell.z)} ${GROUPS.map((name) => +cell.inGroup(name))}`;

/**
 * Takes a forest through every verb, and notes what all ranks together see after each. Nothing in the notes depends on
 * the ranks or on how they hold the mesh.
 */
export function history(
  { data, options, level = 0, seed = 1, depth = 3, orders = [1, 2], transitions = [] },
  size,
  start,
) {
  const team = new Team(size);
  const notes = {};
  const note = (what, lists) => (notes[what] = lists.flat());
  const noteSet = (what, lists) => (notes[what] = [...new Set(lists.flat())].toSorted());
  const verb = (what, forests, step) => {
    const next = team.each(forests, step);
    note(
      what,
      next.map((forest) => listed(forest, nameOf)),
    );
    for (const forest of next) assert.equal(forest.globalLeafCount, notes[what].length);
    return next;
  };
  const scatter = (what, forests) => {
    const weights = forests.map((forest) =>
      listed(forest, (cell) => Math.floor(0.5 / (chance(cell, seed, 7) + 0.002))),
    );
    return verb(what, forests, (forest, rank) => forest.partition({ weights: weights[rank] }));
  };
  const withGhosts = (meshes) => {
    for (const across of ['face', 'edge', 'corner']) team.each(meshes, (cells) => cells.ghosts(across));
    return meshes;
  };

  function noteCells(what, meshes) {
    const all = note(
      `${what}: cells`,
      meshes.map((cells) => listed(cells, describeCell)),
    );
    const indices = team.each(meshes, (cells) => cells.ghosts().globalIndices());
    const faces = meshes.map((cells, rank) => {
      assert.deepEqual(
        listed(cells.ghosts(), describeCell),
        Array.from(indices[rank], (index) => all[index]),
      );
      const isLocal = (cell) => cell >= 0 && cell < cells.cellCount;
      const global = (cell) =>
        cell < 0 ? -1 : isLocal(cell) ? cells.firstCell + cell : indices[rank][cell - cells.cellCount];
      const list = [];
      cells.forEachFace((face) => {
        const { cell, neighbour, cellFace, neighbourFace, orientation, part, periodic, tag, area } = face;
        const text = [
          global(cell),
          global(neighbour),
          cellFace,
          neighbourFace,
          orientation,
          part,
          periodic,
          tag,
          round(area),
        ];
        if (isLocal(cell)) list.push(`own ${text}`);
        if (isLocal(neighbour)) list.push(`other ${text}`);
      });
      cells.forEachBoundaryFace((face) => list.push(`side ${global(face.cell)} ${face.cellFace} ${face.tag}`), {
        taggedInner: true,
      });
      for (let cell = 0; cell < cells.cellCount; cell++) {
        const neighbours = cells.neighbours(cell).map(({ index, dualFace }) => `${global(index)}.${dualFace}`);
        list.push(`near ${global(cell)} ${neighbours.toSorted()}`);
      }
      return list;
    });
    notes[`${what}: faces`] = faces.flat().toSorted();
  }

  function noteNodes(what, meshes, make) {
    const all = team.each(meshes, make);
    const numbers = all.map((nodes) => nodes.globalIndices());
    note(
      `${what}: of cells`,
      all.map((nodes, rank) => Array.from(nodes.cellNodes, (node) => numbers[rank][node])),
    );
    const places = team.each(all, (nodes) => nodes.coordinates());
    const sets = team.each(all, (nodes) => [nodes.onBoundary(), ...GROUPS.map((name) => nodes.inGroup(name))]);
    const uses = team.each(all, (nodes) => {
      const counts = new Int32Array(nodes.count);
      for (const node of nodes.cellNodes) counts[node]++;
      nodes.sum(counts);
      return counts;
    });
    const lines = all.map((nodes, rank) => {
      const { rowStarts, masters, weights } = nodes.constraints;
      const flags = new Int32Array(nodes.count);
      sets[rank].forEach((set, bit) => set.forEach((node) => (flags[node] |= 1 << bit)));
      assert.equal(new Set(numbers[rank]).size, nodes.count);
      return Array.from(numbers[rank], (number, node) => {
        const row = node - nodes.independentCount;
        const terms = [];
        for (let k = rowStarts[row]; k < rowStarts[row + 1]; k++)
          terms.push(`${numbers[rank][masters[k]]}*${round(weights[k])}`);
        const named = row < 0 ? [] : masters.subarray(rowStarts[row], rowStarts[row + 1]);
        assert.equal(new Set(named).size, named.length, 'a row names each master once');
        const place = places[rank].subarray(3 * node, 3 * node + 3).map(round);
        return `${number}/${nodes.globalIndependentCount}/${nodes.globalCount} ${place} ${flags[node]} ${uses[rank][node]} ${terms.toSorted()}`;
      });
    });
    noteSet(`${what}: nodes`, lines);
  }

  function noteOverlay(what, sources, targets) {
    const overlays = team.each(targets, (target, rank) => target.overlay(sources[rank]));
    const fetched = team.each(overlays, (overlay, rank) =>
      overlay.fetch(Float64Array.from(sources[rank].levels, (_, leaf) => sources[rank].firstCell + leaf)),
    );
    const pairs = overlays.map((overlay, rank) => {
      const list = [];
      overlay.forEachPair((from, to) =>
        list.push(`${fetched[rank][from.index]} ${nameOf(from)} ${nameOf(to)} ${round(from.x)}`),
      );
      return list;
    });
    note(what, pairs);
  }

  // Few roots are refined, but those deeply, so that the forest is far from balanced and still small.
  const first = startForests(team, start, data, level, options);
  const { treeCount, tables } = first[0].mesh;
  const children = Math.max(...tables.childCount);
  const odds = (cell) => (cell.level === level ? 3 / (treeCount * children ** level) : 1.5 / children);
  const maxLevel = level + depth;
  note(
    'uniform',
    first.map((forest) => listed(forest, describeCell)),
  );
  let forests = verb('refine', first, (forest) =>
    forest.refine((cell) => chance(cell, seed) < odds(cell), { maxLevel }),
  );
  const rough = (forests = withGhosts(scatter('weights', forests)));
  noteOverlay('overlay on the start', first, rough);
  noteCells('unbalanced', rough);
  noteNodes('points', rough, (forest) => forest.points());
  for (const order of orders) noteNodes(`unbalanced, order ${order}`, rough, (forest) => forest.nodes(order));

  verb('edge balance', rough, (forest) => forest.balance('edge'));
  verb('corner balance', rough, (forest) => forest.balance('corner'));
  forests = verb('face balance', rough, (forest) => forest.balance('face'));
  forests = withGhosts(verb('count', forests, (forest) => forest.partition()));
  noteNodes('face balanced', forests, (forest) => forest.nodes(orders.at(-1)));
  forests = withGhosts(verb('then edges', forests, (forest) => forest.balance('edge')));
  for (const name of transitions) {
    const filled = withGhosts(team.each(forests, (forest) => forest.transition(name)));
    noteCells(name, filled);
    noteNodes(name, filled, (cells) => (name === 'faces' ? cells.points() : cells.nodes(1 + (seed % 2))));
    verb(`${name}: adapt`, filled, (cells) =>
      cells.adapt((cell) => (chance(cell, seed, cell.subelement) < 0.01 ? 1 : -1)),
    );
  }

  forests = scatter('weights again', forests);
  const vote = (cell) => (chance(cell, seed, 3) < 0.02 ? 1 : chance(cell, seed, 4) < 0.03 ? 0 : -1);
  verb('one step', forests, (forest) => forest.adapt(listed(forest, vote)));
  verb('coarsen once', forests, (forest) => forest.coarsen(() => true, { recursive: false }));
  const roots = verb('coarsen all', forests, (forest) => forest.coarsen(() => true));
  noteNodes('roots', withGhosts(roots), (forest) => forest.nodes());
  noteOverlay('overlay of the roots', roots, forests);
  forests = verb('adapt', forests, (forest) => forest.adapt(vote, { maxLevel }));
  noteOverlay('overlay', rough, forests);
  noteOverlay('overlay back', forests, rough);
  verb('balance after coarsening', forests, (forest) => forest.balance('corner'));
  const found = forests.map((forest) => {
    const list = [];
    forest.search((element, isLeaf) => {
      if (isLeaf) list.push(nameOf(element));
      return chance(element, seed, 5) < 0.8;
    });
    return list;
  });
  note('search', found);
  return notes;
}

/** The first line of each note in which two histories differ. */
export function differences(actual, expected) {
  return Object.entries(expected).flatMap(([what, list]) => {
    const at = [...list, undefined].findIndex((line, i) => line !== actual[what][i]);
    return at < 0 ? [] : [`${what}, line ${at}: ${actual[what][at]} instead of ${list[at]}`];
  });
}
