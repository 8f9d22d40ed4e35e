import { createMesh, uniform, type CellMesh, type TransitionMesh } from '@coppice/facade';
import { simulateRanks } from '@coppice/kernel';
import { describe, expect, test } from 'vitest';

const refined = (name: string, options = {}) =>
  uniform(createMesh(name), 1, options)
    .refine((cell) => cell.level < 3 && Math.hypot(cell.x - 0.4, cell.y - 0.3, cell.z - 0.3) < 0.55 * cell.h)
    .balance('edge');

/** The cells across a face, by way of the element interface alone. */
function across(cells: TransitionMesh, index: number, face: number): { siblings: number[]; leaves: number[] } {
  const cell = cells.cell(index);
  const { scheme, tree, leaf } = cell;
  const found = scheme.faceNeighboursInside(cell.element(), face).map(({ element }) => element);
  return {
    siblings: found.flatMap((each) => (each.subelement ? cells.firstCellOfLeaf[leaf] + scheme.childId(each) : [])),
    leaves: found.flatMap((each) => (each.subelement ? [] : cells.forest.findLeaf(tree, each))),
  };
}

describe.each([
  ['cube:hex', 'faces'],
  ['cube:hex', 'conforming'],
  ['cube:pyramid', 'conforming'],
  ['cube:prism', 'simplex'],
  ['square:triangle', 'conforming'],
])('the elements of %s under "%s"', (name, transition) => {
  const cells = refined(name).transition(transition);
  const sample = Array.from({ length: 80 }, (_, i) => Math.floor((i * cells.cellCount) / 80));
  const subelements = sample.filter((index) => cells.cell(index).subelement >= 0);

  test('have the parent, the id, the order and the corners of their cells', () => {
    expect(subelements.length).toBeGreaterThan(10);
    for (const index of subelements) {
      const cell = cells.cell(index);
      const { scheme } = cell;
      const element = cell.element();
      expect(scheme.parent(element)).toEqual(cells.forest.cell(cell.leaf).element());
      expect([scheme.childId(element), scheme.shapeOf(element).name]).toEqual([cell.subelement, cell.shape]);
      expect(cells.forest.findLeaf(cell.tree, element)).toBe(cell.leaf);
      const family = Array.from({ length: scheme.siblingCount(element) }, (_, id) => scheme.sibling(element, id));
      expect(scheme.isFamily(family)).toBe(true);
      expect(family.map((each) => scheme.compare(each, element))).toEqual(
        family.map((_, id) => Math.sign(id - cell.subelement)),
      );
      scheme.shapeOf(element).corners.forEach((id, corner) => {
        const point = [...cell.treePointAt(id & 1, (id >> 1) & 1, id >> 2)];
        expect(scheme.vertexCoordinates(element, corner)).toEqual(point.map((value) => expect.closeTo(value, 14)));
      });
    }
  });

  test('have the neighbours that the walk over faces finds', () => {
    for (const index of subelements) {
      const cell = cells.cell(index);
      for (let face = 0; face < cell.scheme.faceCount(cell.element()); face++) {
        const walked = cells.neighbours(index, 'face', face).map((each) => cells.cell(each.index));
        const { siblings, leaves } = across(cells, index, face);
        expect(siblings).toEqual(walked.filter(({ leaf }) => leaf === cell.leaf).map((each) => each.index));
        const inTree = walked.filter(({ leaf, tree }) => leaf !== cell.leaf && tree === cell.tree);
        expect(leaves).toEqual(inTree.map(({ leaf }) => leaf));
        expect(cell.scheme.isRootBoundary(cell.element(), face)).toBe(siblings.length + leaves.length === 0);
      }
    }
  });
});

test('a whole pyramid beside a split side has two siblings across one face (Leistikow 2024)', () => {
  const cells = uniform(createMesh('cube:hex'), 1)
    .refine(Uint8Array.of(0, 1, 0, 0, 0, 0, 0, 0))
    .transition('faces');
  const { scheme } = cells.cell(5);
  const element = cells.cell(5).element();
  const counts = [0, 1, 2, 3].map((face) => scheme.faceNeighboursInside(element, face).length);
  expect(counts.toSorted()).toEqual([1, 1, 1, 2]);
  expect(() => scheme.faceNeighbourInside(element, counts.indexOf(2))).toThrow(/2 siblings/);
  expect(() => scheme.children(element)).toThrow(/never refined/);
});

test('findLeaf gives the leaf that holds an element, a ghost if asked, and -1 for the rest', () => {
  const whole = refined('cube:hybrid');
  const { scheme, tree } = whole.cell(0);
  expect(whole.findLeaf(tree, scheme.lastDescendant(whole.cell(0).element(), 9))).toBe(0);
  expect(whole.findLeaf(tree, scheme.root())).toBe(-1);
  expect(() => whole.findLeaf(tree, { level: 1, anchor: [2, 0, 0], type: 0 })).toThrow(/no such element/);
  simulateRanks(3, (communicator) => {
    const forest = refined('cube:hybrid', { communicator }).partition();
    const ghosts = forest.ghosts();
    const globals = [...ghosts.extend(Int32Array.from(forest.levels, (_, leaf) => forest.firstCell + leaf))];
    whole.forEachCell((cell) => {
      const index = globals.indexOf(cell.index);
      expect(forest.findLeaf(cell.tree, cell.element(), ghosts)).toBe(index);
      expect(forest.findLeaf(cell.tree, cell.element())).toBe(index < forest.leafCount ? index : -1);
    });
  });
});

test.each([3, 7])("partitioned by cells, none of %i ranks has more than one leaf's cells above the mean", (size) => {
  const whole = refined('cube:hybrid').transition('conforming');
  const starts = whole.firstCellOfLeaf;
  const most = Math.max(...starts.slice(1).map((end, leaf) => end - starts[leaf]));
  const own = (cells: CellMesh) => whole.volumes().slice(cells.firstCell, cells.firstCell + cells.cellCount);
  simulateRanks(size, (communicator) => {
    const before = refined('cube:hybrid', { communicator }).partition().transition('conforming');
    const cells = before.partition();
    expect(cells.cellCount).toBeLessThanOrEqual(whole.cellCount / size + most);
    expect(cells.volumes()).toEqual(own(cells));
    expect(before.moveData(cells, before.volumes())).toEqual(own(cells));
    const byVolume = before.partition({ weights: before.volumes() }).volumes();
    expect(byVolume.reduce((sum, volume) => sum + volume, 0)).toBeLessThan(
      1e-12 + 1 / size + Math.max(...whole.forest.volumes()),
    );
  });
});
