// CalculiX may alter the mesh before it solves: contact with ADJUST moves nodes, and *MODEL CHANGE removes elements.
// Its result is still that of the deck, as the numbers of the elements and of their nodes show.
import type { Field } from '@coppice/facade';
import type { Nodes } from '@coppice/kernel';
import { SHAPES, type NoteListener } from '@coppice/scheme';
import type { Layout } from '../formats/format.js';
import type { Result } from '../results/result.js';
import { counted } from '../words.js';
import { distance, FileCells, indexByLabel } from './file-cells.js';
import { pickAtNodes } from './pick-values.js';

/** The mesh to which results are attached. */
export interface Target {
  readonly path: string;
  /** Of the order that its file has. */
  readonly nodes: Nodes;
  readonly layout: Layout;
}

/** Undefined unless each of the result's elements is the deck's of that number. Nodes that it lacks get NaN. Collective. */
export function attachAltered(
  { path, nodes, layout }: Target,
  result: Result,
  onNote: NoteListener,
): Field[] | undefined {
  const { data: deck, match } = layout;
  const { data } = result;
  if (result.format !== 'frd' || result.slack !== undefined || !deck?.vertexLabels || !match) return undefined;
  const theirs = new FileCells(data);
  const cellOf = indexByLabel(deck.cellLabels, deck.shapes.length);
  let [common, furthest] = [0, 0];
  for (let element = 0; element < theirs.count; element++) {
    const { corners, dimension } = SHAPES[data.shapes[element]!]!;
    const cell = cellOf(data.cellLabels![element]!);
    // Springs and the like are no cells.
    if (cell < 0 && dimension === 1) continue;
    if (deck.shapes[cell] !== data.shapes[element]) return undefined;
    let [size, shift] = [0, 0];
    for (let corner = 0; corner < corners.length; corner++) {
      const [ours, other] = [match.file.vertexAt(cell, corner), theirs.vertexAt(element, corner)];
      if (deck.vertexLabels[ours] !== data.vertexLabels![other]) return undefined;
      size = Math.max(size, distance(deck.vertices, 3 * ours, deck.vertices, 3 * match.file.vertexAt(cell, 0)));
      shift = Math.max(shift, distance(deck.vertices, 3 * ours, data.vertices, 3 * other));
    }
    if (shift > size / 2) return undefined;
    if (shift > 1e-3 * size) furthest = Math.max(furthest, shift);
    common++;
  }
  if (common === 0) return undefined;

  const count = data.vertices.length / 3;
  const rowOf = indexByLabel(data.vertexLabels, count);
  // A node that the result lacks has the row -1, which wraps round to an added row of NaN.
  const rows = match
    .verticesAt(nodes)
    .map((vertex) => (vertex < 0 ? -1 : (rowOf(deck.vertexLabels![vertex]!) + count + 1) % (count + 1)));
  const arrays = data.pointData!.map((array) => {
    const values = new Float64Array(array.values.length + array.components).fill(NaN);
    values.set(array.values);
    return { ...array, values };
  });
  const changes = [
    common < deck.shapes.length && `lacks ${counted(deck.shapes.length - common, 'element')}`,
    furthest > 0 && `has nodes moved by up to ${Number(furthest.toPrecision(3))}`,
  ].filter(Boolean);
  const message = `${result.path} has the numbers of ${path}, and is matched by them, but it ${changes.join(' and ')}.`;
  if (changes.length > 0) onNote({ kind: 'remark', code: 'altered-mesh', message });
  return pickAtNodes(nodes, arrays, rows);
}
