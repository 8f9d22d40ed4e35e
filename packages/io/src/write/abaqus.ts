import { entryOf, inspectCells, type CellMesh, type Group } from '@coppice/kernel';
import { InputError, SHAPES, shapeNamed, type NoteListener } from '@coppice/scheme';
import { comesFromDeck, encodeDeck } from '../deck/deck.js';
import { elementType, ORIGIN_COMMENT, type ElementType } from '../deck/element-types.js';
import { equationLines, HANGING_COMMENT, type Term } from '../deck/equations.js';
import { hangingPoints, needsEquations, settle } from '../deck/hanging.js';
import { writeEntry } from '../deck/mesh-cards.js';
import { COLLAPSED_PYRAMIDS } from '../deck/mesh-checks.js';
import { encodeOnOneRank } from '../deck/one-rank.js';
import { slotOrder } from '../deck/placement.js';
import { realText } from '../deck/text.js';
import { loss, named, remark } from '../notes.js';
import { IntList } from '../read/build/lists.js';
import { items, lines } from './chunks.js';
import { positiveOrders } from './flat/corner-orders.js';
import { taggedFaces, type Faces } from './flat/faces.js';
import { FlatMesh, type FormatTraits } from './flat/flat-mesh.js';
import { noteLosses, noteRenamed } from './flat/losses.js';
import { chooseMiddles } from './flat/middles.js';
import { counted, elementsByGroup, pointsByGroup, type Selection } from './flat/selections.js';
import { thinElements } from './flat/thin-elements.js';
import type { FilePart, MeshWriter, WriteOptions } from './mesh-writer.js';
import { DistinctNames, quotable } from './names.js';

const NUMBERS_PER_LINE = 8;
const PYRAMID = 7;
/** By dimension: the shape whose type names the family. */
const BOXES = (['vertex', 'line', 'quad', 'hex'] as const).map((name) => shapeNamed(name).id);
const TRAITS: FormatTraits = { name: 'inp', lacks: ['fields', 'periodic'], middles: 'edges' };

/** Labels for one kind of set. Case tells none apart, a dot would name an instance, and parsers split at `,` and `=`. */
function labelsFor(wanted: Iterable<string>, onNote: NoteListener | undefined): Map<string, string> {
  const names = new DistinctNames({ ignoreCase: true, longest: 80 });
  const pairs = Array.from(
    new Set(wanted),
    (name) => [name, names.claim(quotable(name.trim()).replace(/[.,=]/g, '_'))] as const,
  );
  noteRenamed(onNote, 'inp', pairs);
  return new Map(pairs.map(([name, label]) => [name, /^[a-z][\w-]*$/i.test(label) ? label : `"${label}"`]));
}

/** By the kind of a cell: its type, with the nodes and faces of the cell as the kernel numbers them. */
function typesByKind(mesh: FlatMesh, isPlane: boolean): ElementType[] {
  const isBeam = mesh.dimension > 1 || mesh.cells.mesh.data.oriented;
  const families = ['', isBeam ? 'B31' : 'T3D2', isPlane ? 'CPS4' : 'S4', 'C3D8'];
  return positiveOrders().map((corners, kind) => {
    const { id, dimension, faces } = SHAPES[kind >> 1]!;
    if (dimension === 0) return { name: '', slots: [], faces: [] };
    const type = elementType(families[dimension]!, id, mesh.middles);
    const turned = faces.map((face) => String(face.map((corner) => corners[corner]!).toSorted()));
    return {
      name: type.name,
      slots: type.slots.map((slot) => slotOrder(id, corners)[slot]!),
      faces: faces.map((face) => type.faces[turned.indexOf(String(face.toSorted()))]!),
    };
  });
}

function elementBlocks(mesh: FlatMesh, types: readonly ElementType[]): FilePart[] {
  const lists = SHAPES.map(() => new IntList());
  for (let cell = 0; cell < mesh.count; cell++) lists[mesh.shapeAt(cell)]!.push(cell);
  return counted(
    mesh,
    lists.map((list) => list.view()),
  ).flatMap(({ members, total }, shape) => {
    if (total === 0) return [];
    if (shape === PYRAMID && mesh.middles !== 'none')
      mesh.onNote?.(loss('collapsed-pyramids', `The ${COLLAPSED_PYRAMIDS}.`));
    const rows = lines(members.length, (out, i) => {
      const cell = members[i]!;
      const { slots } = types[mesh.kinds[cell]!]!;
      out.number(mesh.firstCell + cell + 1);
      for (let k = 0; k < slots.length; k++) writeEntry(out, k, mesh.pointOf(cell, slots[k]!) + 1);
    });
    const { name } = types[2 * shape]!;
    // A later step must know that the cells of a transition are of one family, whatever their types.
    const origin = types[2 * BOXES[SHAPES[shape]!.dimension]!]!.name;
    const comment = 'scheme' in mesh.cells && origin !== name ? `${ORIGIN_COMMENT}${origin}\n` : '';
    return [`*ELEMENT, TYPE=${name}\n`, rows, comment];
  });
}

function sets(mesh: FlatMesh, keyword: string, selections: [Group, Selection][], first: number): FilePart[] {
  const labels = labelsFor(
    selections.map(([{ name }]) => name),
    mesh.onNote,
  );
  return selections.flatMap(([group, { members, before, total }]) => [
    `*${keyword}, ${keyword}=${labels.get(group.name)}\n`,
    items(members.length, (out, i) => {
      const written = before + i + 1;
      out.number(first + members[i]!).text(written % NUMBERS_PER_LINE === 0 || written === total ? '\n' : ', ');
    }),
  ]);
}

/** A surface for each name, of faces and of the sides of shells. CalculiX counts a shell's edges from S3 on. */
function surfaces(
  mesh: FlatMesh,
  faces: Faces,
  sides: [Group, Selection][],
  types: readonly ElementType[],
  isPlane: boolean,
): FilePart[] {
  const rows = new Map<string, FilePart[]>();
  const first = mesh.dimension === 2 && !isPlane ? 3 : 1;
  for (const [group, { members }] of mesh.dimension === 1 ? [] : elementsByGroup(mesh, faces)) {
    entryOf(rows, group.name, () => []).push(
      lines(members.length, (out, i) => {
        const cell = faces.cellAt(members[i]!);
        out.number(mesh.firstCell + cell + 1).text(', S');
        out.number(first + types[mesh.kinds[cell]!]!.faces[faces.sideAt(members[i]!)]!);
      }),
    );
  }
  for (const [group, { members }] of sides) {
    const label = (group.side === 'positive' ? ', SPOS' : ', SNEG').slice(0, isPlane ? 4 : undefined);
    entryOf(rows, group.name, () => []).push(
      lines(members.length, (out, i) => void out.number(mesh.firstCell + members[i]! + 1).text(label)),
    );
  }
  const labels = labelsFor(rows.keys(), mesh.onNote);
  return [...rows].flatMap(([name, parts]) => [`*SURFACE, NAME=${labels.get(name)}, TYPE=ELEMENT\n`, ...parts]);
}

/** Ties the displacements of the hanging nodes of a mesh on one rank, and puts those nodes on the coarser cells. */
function equations(mesh: FlatMesh, isPlane: boolean): string {
  const { cells } = mesh;
  if (cells.mesh.mixed || !(isPlane || mesh.dimension === 3))
    throw new InputError('Equations cannot tie the rotations of shells and beams. Use --transition conforming.');
  const { cellStarts, cellNodes, count } = cells.points(2);
  const shapes = cells.shapeIds();
  const filled = (cell: number): number => mesh.nodeCount(shapes[cell]!);
  const numbers = new Int32Array(count);
  for (let cell = 0; cell < mesh.count; cell++)
    for (let slot = 0; slot < filled(cell); slot++)
      numbers[cellNodes[cellStarts[cell]! + slot]!] = mesh.pointOf(cell, slot);
  const ties = new Map(
    Array.from(
      hangingPoints({ shapes, cellStarts, cellNodes, pointCount: count, filled }),
      ([point, { nodes, weights }]) => [numbers[point]!, { nodes: nodes.map((each) => numbers[each]!), weights }],
    ),
  );
  settle(ties, mesh.coordinates);
  const rows = [...ties].flatMap(([node, { nodes, weights }]) =>
    (isPlane ? [1, 2] : [1, 2, 3]).flatMap((dof) =>
      equationLines(
        [[node, dof, 1], ...nodes.map((master, i): Term => [master, dof, -weights[i]!])],
        (each) => each + 1,
      ),
    ),
  );
  return ['*EQUATION', HANGING_COMMENT, ...rows, ''].join('\n');
}

/** Regions are element sets, groups of faces are surfaces, and lesser groups node sets. */
function encodeGroups(cells: CellMesh, options: WriteOptions, ties: boolean): FilePart[] {
  const mesh = new FlatMesh(cells, options, TRAITS);
  const isFlat = mesh.dimension === 2 && !cells.mesh.data.oriented && mesh.isLevel();
  const box = mesh.bounds();
  const isPlane = isFlat && box[2] === 0 && box[5] === 0;
  if (isFlat && !isPlane) {
    const message = `The mesh lies in the plane z = ${box[2]}, so its cells are written as shells. For plane elements, move it to z = 0.`;
    options.onNote?.({ kind: 'remark', code: 'element-type', message });
  }
  const edges = cells.mesh.groups.filter((group) => mesh.dimension === 3 && group.dimension === 1 && !group.ofCells);
  if (edges.length > 0) {
    const what = named(
      'group',
      edges.map(({ name }) => name),
    );
    options.onNote?.(
      remark('edges-as-nodes', `The format inp holds no sets of edges, so it has just the nodes of ${what}.`),
    );
  }
  const types = typesByKind(mesh, isPlane);
  const faces = taggedFaces(mesh);
  const regions = [...elementsByGroup(mesh, mesh)];
  const tied = ties ? [equations(mesh, isPlane)] : [];
  return [
    '*HEADING\nWritten by coppice\n*NODE\n',
    lines(mesh.pointCount, (out, point) => {
      out.number(mesh.firstPoint + point + 1);
      for (let axis = 0; axis < 3; axis++) out.text(', ').text(realText(mesh.coordinates[3 * point + axis]!));
    }),
    ...elementBlocks(mesh, types),
    ...sets(
      mesh,
      'ELSET',
      regions.filter(([{ side }]) => !side),
      mesh.firstCell + 1,
    ),
    ...sets(mesh, 'NSET', [...pointsByGroup(mesh, mesh.dimension === 1 ? [faces] : thinElements(mesh))], 1),
    ...surfaces(
      mesh,
      faces,
      regions.filter(([{ side }]) => side),
      types,
      isPlane,
    ),
    ...tied,
  ];
}

/** What `FlatMesh` would tell of. */
function checkDeckOutput(cells: CellMesh, options: WriteOptions): void {
  const middles = chooseMiddles(
    cells,
    { ...options, order: options.order ?? (options.deck ? 'input' : undefined) },
    { middles: 'all' },
  );
  const asWritten = { order: middles === 'none' ? 1 : 2, serendipity: options.serendipity ?? true } as const;
  for (const note of inspectCells(cells, asWritten).notes) options.onNote?.(note);
  // A deck keeps the nodes that no cell has.
  noteLosses(cells, { ...options, onNote: (note) => note.code === 'stray-nodes' || options.onNote?.(note) }, TRAITS);
}

/** An input file of Abaqus and CalculiX. Cells that come from one keep its types, numbers and sets, and may keep its cards. */
export const abaqusWriter: MeshWriter = {
  name: 'inp',
  extensions: ['.inp'],
  holdsHangingNodes: false,
  tiesHangingNodes: true,
  encode(cells, options) {
    const { deck, onNote } = options;
    const ties = options.hanging === 'equations' && needsEquations(cells);
    if (ties && !deck) {
      const cause = 'Equations tie the hanging nodes. CalculiX stops at a *BOUNDARY on such a node';
      onNote?.({
        kind: 'remark',
        code: 'equations',
        message: `${cause}: use --hanging transition, or adapt the whole deck, whose equations then suit its supports.`,
      });
    }
    if (typeof deck === 'object' || comesFromDeck(cells)) {
      checkDeckOutput(cells, options);
      return encodeOnOneRank(cells, onNote, (whole, listener) => encodeDeck(whole, options, ties, listener));
    }
    if (deck) throw new InputError('There is no deck to keep: the whole coarse mesh must come from an .inp file.');
    if (!ties) return encodeGroups(cells, options, false);
    return encodeOnOneRank(cells, onNote, (whole, listener) =>
      encodeGroups(whole, { ...options, fields: [], onNote: listener }, true),
    );
  },
};
