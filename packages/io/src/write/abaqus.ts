import type { Group } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { ABAQUS_FACES } from '../cell-types/abaqus.js';
import { GMSH_CORNERS } from '../cell-types/gmsh.js';
import { IntList } from '../read/build/lists.js';
import { items, lines } from './chunks.js';
import { positiveOrders, type CornerOrders } from './flat/corner-orders.js';
import { taggedFaces, type Faces } from './flat/faces.js';
import { FlatMesh } from './flat/flat-mesh.js';
import { counted, elementsByGroup, pointsByGroup, type Selection } from './flat/selections.js';
import { thinElements } from './flat/thin-elements.js';
import type { FilePart, MeshWriter } from './mesh-writer.js';
import { DistinctNames, quotable } from './names.js';

/** By shape id. A 2D mesh that is not plane is made of shells. */
const ELEMENT_TYPES = ['', 'T3D2', 'CPS4', 'CPS3', 'C3D8', 'C3D4', 'C3D6', 'C3D5'];
const SHELL_TYPES = ['', '', 'S4', 'S3'];
const NUMBERS_PER_LINE = 8;
/** Abaqus and CalculiX read no more of a number. */
const LONGEST_NUMBER = 20;

function realText(value: number): string {
  let text = String(value);
  for (let digits = 15; text.length > LONGEST_NUMBER; digits--) text = value.toExponential(digits);
  return text;
}

/** Labels for one kind of set. Case tells none apart, a dot would name an instance, and parsers split at `,` and `=`. */
function labeller(): (group: Group) => string {
  const names = new DistinctNames({ ignoreCase: true, longest: 80 });
  return ({ name }) => {
    const label = names.claim(quotable(name.trim()).replace(/[.,=]/g, '_'));
    return /^[a-z][\w-]*$/i.test(label) ? label : `"${label}"`;
  };
}

function elementBlocks(mesh: FlatMesh, orders: CornerOrders, types: readonly string[]): FilePart[] {
  const lists = SHAPES.map(() => new IntList());
  for (let cell = 0; cell < mesh.count; cell++) lists[mesh.shapeAt(cell)]!.push(cell);
  const points = new Float64Array(8);
  return counted(
    mesh,
    lists.map((list) => list.view()),
  ).flatMap(({ members, total }, shape) => {
    const rows = lines(members.length, (out, i) => {
      out.number(mesh.firstCell + members[i]! + 1);
      for (let k = 0, count = mesh.pointsAt(members[i]!, orders, points); k < count; k++)
        out.text(',').next(points[k]! + 1);
    });
    return total === 0 ? [] : [`*ELEMENT, TYPE=${types[shape]}\n`, rows];
  });
}

function sets(keyword: string, selections: ReadonlyMap<Group, Selection>, first: number): FilePart[] {
  const labelOf = labeller();
  return [...selections].flatMap(([group, { members, before, total }]) => [
    `*${keyword}, ${keyword}=${labelOf(group)}\n`,
    items(members.length, (out, i) => {
      const written = before + i + 1;
      out.number(first + members[i]!).text(written % NUMBERS_PER_LINE === 0 || written === total ? '\n' : ', ');
    }),
  ]);
}

function surfaces(mesh: FlatMesh, faces: Faces, orders: CornerOrders, letter: string): FilePart[] {
  // By the kind of a cell and our number for a face: Abaqus's.
  const sides = orders.map((order, kind) => {
    const { name, faces: own } = SHAPES[kind >> 1]!;
    const theirs = (ABAQUS_FACES[name] ?? []).map((nodes) =>
      String(Array.from(nodes, (node) => order[+node]).toSorted()),
    );
    return own.map((corners) => theirs.indexOf(String(corners.toSorted())) + 1);
  });
  const labelOf = labeller();
  const separator = `, ${letter}`;
  return [...elementsByGroup(mesh, faces)].flatMap(([group, { members }]) => [
    `*SURFACE, NAME=${labelOf(group)}, TYPE=ELEMENT\n`,
    lines(members.length, (out, i) => {
      const cell = faces.cellAt(members[i]!);
      out.number(mesh.firstCell + cell + 1).text(separator);
      out.number(sides[mesh.kinds[cell]!]![faces.sideAt(members[i]!)]!);
    }),
  ]);
}

/** A flat Abaqus input file: regions are element sets, groups of faces are surfaces, and lesser groups node sets. */
export const abaqusWriter: MeshWriter = {
  name: 'inp',
  extensions: ['.inp'],
  holdsHangingNodes: false,
  encode(cells) {
    const mesh = new FlatMesh(cells, {});
    const orders = positiveOrders(GMSH_CORNERS);
    const shells = mesh.dimension === 2 && !mesh.isLevel();
    const faces = taggedFaces(mesh);
    return [
      '*HEADING\nWritten by coppice\n*NODE\n',
      lines(mesh.pointCount, (out, point) => {
        out.number(mesh.firstPoint + point + 1);
        for (let axis = 0; axis < 3; axis++) out.text(', ').text(realText(mesh.coordinates[3 * point + axis]!));
      }),
      ...elementBlocks(mesh, orders, shells ? SHELL_TYPES : ELEMENT_TYPES),
      ...sets('ELSET', elementsByGroup(mesh, mesh), mesh.firstCell + 1),
      ...sets('NSET', pointsByGroup(mesh, mesh.dimension === 1 ? [faces] : thinElements(mesh)), 1),
      ...(mesh.dimension === 1 ? [] : surfaces(mesh, faces, orders, shells ? 'E' : 'S')),
    ];
  },
};
