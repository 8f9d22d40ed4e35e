import { InputError, MAX_LEVEL } from '@coppice/scheme';
import { IntList } from '../arrays.js';
import { BOX_WORDS, FULL, KIND, LOWER, QUARTERS, halvingsOf, kindAbove } from '../cells/boxes/box.js';
import { BoxCells } from '../cells/boxes/box-cells.js';
import { BoxFaceWalk } from '../cells/boxes/box-face-walk.js';
import { pushBox } from '../cells/boxes/box-tree.js';
import { KeyTable } from '../cells/boxes/key-table.js';
import type { CoarseMesh } from '../coarse/coarse-mesh.js';
import { forEachLeaf, type Leaves } from '../leaves/leaves.js';
import type { GhostLeaves } from '../tree/ghost-leaves.js';

function checkMesh({ schemes, mixed, branched }: CoarseMesh): void {
  const needs = 'Directional splits need a mesh of quads, triangles, hexes or prisms';
  if (mixed || branched) throw new InputError(`${needs} that has one dimension and does not branch.`);
  for (const { name, shape, rule } of schemes) {
    if (!['quad', 'triangle', 'hex', 'prism'].includes(shape.name))
      throw new InputError(`${needs}, but this one has ${shape.name}s.`);
    if (rule.splits.some((parts) => parts > 2))
      throw new InputError(`${needs} whose schemes halve, and "${name}" does not.`);
  }
}

/** One box for each leaf. Throws if the mesh has cells that cannot be halved. */
export function wholeBoxes(leaves: Leaves): BoxCells {
  checkMesh(leaves.mesh);
  const boxes = new Int32Array(BOX_WORDS * leaves.levels.length).fill(1);
  forEachLeaf(leaves, ({ index, shape }) => {
    boxes[BOX_WORDS * index + KIND] = shape === 'quad' || shape === 'hex' ? FULL : LOWER;
  });
  return new BoxCells(new Uint8Array(leaves.levels.length).fill(1), boxes);
}

/** The axes of a mask as a box takes them: in a triangle, x and y go together. */
const axesFor = (mask: number, kind: number): number => (kind !== FULL && mask & 3 ? mask | 3 : mask);

/**
 * Merges, in place, the boxes whose siblings along an axis all ask for it. The first becomes their parent, and the
 * others get 0 as their first word.
 */
function merge({ firstCells }: BoxCells, boxes: Int32Array, masks: Uint8Array): void {
  for (let axis = 0; axis < 3; axis++) {
    const parents = new KeyTable();
    // By parent: the boxes that have asked so far, and last their number.
    const families = new IntList();
    for (let leaf = 0, box = 0; box < masks.length; box++) {
      while (box >= firstCells[leaf + 1]!) leaf++;
      const at = BOX_WORDS * box;
      const isQuarter = boxes[at + KIND] !== FULL && axis < 2;
      if (!((masks[box]! >> axis) & 1) || boxes[at + axis]! < 2 || (isQuarter && axis === 1)) continue;
      const x = boxes[at]! >> Number(axis === 0);
      const y = boxes[at + 1]! >> Number(axis === 1 || isQuarter);
      const z = boxes[at + 2]! >> Number(axis === 2);
      const kind = isQuarter ? kindAbove(boxes[at]!, boxes[at + 1]!, boxes[at + KIND]!, 1) : boxes[at + KIND]!;
      const family = 5 * parents.numberOf(3 * leaf + kind, x, y, z);
      while (families.length < family + 5) families.push(0);
      const { values } = families;
      values[family + values[family + 4]!++] = box;
      if (values[family + 4]! < (isQuarter ? 4 : 2)) continue;
      const first = values[family]!;
      for (let i = 1; i < values[family + 4]!; i++) {
        masks[first]! &= masks[values[family + i]!]!;
        masks[values[family + i]!] = boxes[BOX_WORDS * values[family + i]!] = 0;
      }
      boxes[BOX_WORDS * first] = x;
      boxes[BOX_WORDS * first + 1] = y;
      boxes[BOX_WORDS * first + 2] = z;
      boxes[BOX_WORDS * first + KIND] = kind;
    }
  }
}

function addParts(out: IntList, x: number, y: number, z: number, kind: number, axes: number): void {
  if (axes === 0) return pushBox(out, x, y, z, kind);
  if (kind !== FULL && axes & 3) {
    const quarters = QUARTERS[kind]!;
    for (let at = 0; at < 12; at += 3)
      addParts(out, 2 * x + quarters[at]!, 2 * y + quarters[at + 1]!, z, quarters[at + 2]!, axes & 4);
    return;
  }
  const axis = axes & -axes;
  for (let half = 0; half < 2; half++) {
    const partX = axis === 1 ? 2 * x + half : x;
    addParts(out, partX, axis === 2 ? 2 * y + half : y, axis === 4 ? 2 * z + half : z, kind, axes ^ axis);
  }
}

function split({ firstCells }: BoxCells, boxes: Int32Array, masks: Uint8Array): BoxCells {
  const out = new IntList(2 * boxes.length);
  const counts = new Int32Array(firstCells.length - 1).map((_, leaf) => {
    const before = out.length;
    for (let box = firstCells[leaf]!, at = BOX_WORDS * box; box < firstCells[leaf + 1]!; box++, at += BOX_WORDS)
      if (boxes[at] !== 0) addParts(out, boxes[at]!, boxes[at + 1]!, boxes[at + 2]!, boxes[at + KIND]!, masks[box]!);
    return (out.length - before) / BOX_WORDS;
  });
  return new BoxCells(counts, out.view());
}

/**
 * Halves boxes until no two faces cross, since a `Face` is a whole face of one of its cells, and a node can hang on
 * one face only. Both ranks of a pair see it alike, so each halves its own. Collective.
 */
function uncross({ levels, communicator }: Leaves, ghosts: GhostLeaves, start: BoxCells): BoxCells {
  for (let cells = start; ;) {
    const masks = new Uint8Array(cells.firstCells.at(-1)!);
    const found = new Float64Array(1);
    const onCrossing = (box: number, axes: number): void => {
      if (box < masks.length) masks[box]! |= axes;
      found[0] = 1;
    };
    new BoxFaceWalk(ghosts.table(), levels.length, cells.withGhosts(ghosts), () => undefined, onCrossing).all();
    if (communicator.allReduce(found, 'max')[0] === 0) return cells;
    cells = split(cells, cells.boxes, masks);
  }
}

/** One step: halves and merges boxes by their masks, which it may change. A box that is halved is not merged. Collective. */
export function splitBoxes(
  leaves: Leaves,
  ghosts: GhostLeaves,
  cells: BoxCells,
  masks: { readonly split: Uint8Array; readonly merge: Uint8Array },
  maxLevel: number = MAX_LEVEL,
): BoxCells {
  const { levels, mesh } = leaves;
  const boxes = cells.boxes.slice();
  for (let leaf = 0, box = 0; box < masks.split.length; box++) {
    while (box >= cells.firstCells[leaf + 1]!) leaf++;
    const kind = boxes[BOX_WORDS * box + KIND]!;
    let allowed = 0;
    for (let axis = 0; axis < mesh.dimension; axis++)
      if (levels[leaf]! + halvingsOf(boxes[BOX_WORDS * box + axis]!) < maxLevel) allowed |= 1 << axis;
    masks.split[box] = axesFor(masks.split[box]!, kind) & allowed;
    masks.merge[box] = masks.split[box] === 0 ? axesFor(masks.merge[box]!, kind) : 0;
  }
  merge(cells, boxes, masks.merge);
  const changed = split(cells, boxes, masks.split);
  // The sides of 2D cells are intervals, and those always nest.
  return mesh.dimension === 3 ? uncross(leaves, ghosts, changed) : changed;
}
