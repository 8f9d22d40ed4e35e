import { createCoarseMesh, uniform, type Cell, type Forest } from '@coppice/kernel';
import { Container, describePath, entityCentres, type ElementScheme, type TreeElement } from '@coppice/scheme';
import { show } from './probe.js';
import type { LawFailure } from './report.js';

export const FOREST_LAW = 'a forest agrees with the operations';
/** About as many leaves are tried. */
const LEAVES = 150;

/** One tree, refined unevenly in the same way on every run. */
function sampleForest(scheme: ElementScheme): Forest {
  const { id, corners } = scheme.shape;
  const vertices = Float64Array.from(corners.flatMap((corner) => [corner & 1, (corner >> 1) & 1, corner >> 2]));
  const data = { vertices, shapes: Uint8Array.of(id), cellVertices: Int32Array.from(corners.keys()) };
  let forest = uniform(createCoarseMesh(data, new Container(), { schemes: [scheme] }), 1);
  for (let round = 0; round < 8 && forest.leafCount < LEAVES; round++) {
    const every = Math.ceil(forest.leafCount / 3);
    forest = forest.refine(forest.levels.map((_, leaf) => Number((leaf + round) % every === 0)));
  }
  return forest;
}

/** What the forest says of a leaf and the operations deny, if anything. */
function faultAt(
  scheme: ElementScheme,
  forest: Forest,
  cell: Cell,
  before: TreeElement | undefined,
): string | undefined {
  const element = cell.element();
  const follows = before && scheme.successor(scheme.lastDescendant(before, Math.max(before.level, element.level)));
  const start = follows ?? scheme.firstDescendant(scheme.root(), element.level);
  if (!scheme.equal(scheme.firstDescendant(element, start.level), start))
    return `the forest has the leaf ${show(element)}, but the curve goes on with ${show(start)}.`;
  if (forest.findLeaf(0, element) !== cell.index) return `ancestorId does not lead to leaf ${cell.index}.`;

  const shape = scheme.shapeOf(element);
  const reference = entityCentres(shape.id);
  for (const corner of shape.corners.keys()) {
    const found = cell.treePointAt(reference[3 * corner]!, reference[3 * corner + 1]!, reference[3 * corner + 2]!);
    const stated = scheme.vertexCoordinates(element, corner);
    if (stated.some((value, axis) => !(Math.abs(value - found[axis]!) < 1e-12)))
      return `the forest has corner ${corner} at (${found.join(', ')}), but vertexCoordinates gives ${show(stated)}.`;
  }

  for (const face of shape.faces.keys()) {
    const across = scheme.faceNeighbourInside(element, face);
    const found = forest.neighbours(cell.index, 'face', face).map(({ index }) => index);
    const stated = across === undefined ? [] : leavesAt(scheme, forest, across.element, across.face);
    if (`${found}` !== `${stated}`)
      return `across face ${face} the forest has the leaves [${found}], but the operations lead to [${stated}].`;
  }
  return undefined;
}

/** The leaf that holds an element, or those in it that touch one of its faces. */
function leavesAt(scheme: ElementScheme, forest: Forest, element: TreeElement, face: number): number[] {
  const leaf = forest.findLeaf(0, element);
  if (leaf >= 0) return [leaf];
  return scheme
    .childrenAtFace(element, face)
    .flatMap((child, index) => leavesAt(scheme, forest, child, scheme.faceChildFace(element, face, index)));
}

/** A forest works from tables of its own. This holds its order, corners and neighbours to the scheme's operations. */
export function forestFailures(scheme: ElementScheme): LawFailure[] {
  if (scheme.shape.dimension === 0) return [];
  const forest = sampleForest(scheme);
  let before: TreeElement | undefined;
  for (let leaf = 0; leaf < forest.leafCount; leaf++) {
    const cell = forest.cell(leaf);
    const cause = faultAt(scheme, forest, cell, before);
    if (cause !== undefined) return [{ law: FOREST_LAW, where: describePath(cell.path(), cell.type), cause }];
    before = cell.element();
  }
  return [];
}
