// Judges wall layers in a written file. It shares no code with the product.
import { facesOf, parseMsh41, type Element, type PlainMesh } from '../../../io/test/output/plain-mesh.js';

export { measure } from '../../../io/test/output/plain-mesh.js';

export const parse = (chunks: Iterable<Uint8Array>) => parseMsh41(Buffer.concat([...chunks]).toString());

const minus = (a, b) => a.map((value, axis) => value - b[axis]);
const dot = (a, b) => a.reduce((sum, value, axis) => sum + value * b[axis], 0);
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const unit = (a) => a.map((value) => value / Math.hypot(...a));

/** For each corner in Gmsh's order, its neighbours as a right-handed frame. A pyramid's apex has none. */
const FRAMES = {
  triangle: '12 20 01',
  quad: '13 20 31 02',
  tet: '123 203 013 021',
  hex: '134 205 316 027 750 461 572 643',
  prism: '123 204 015 540 351 432',
  pyramid: '134 204 314 024',
};

function frames({ shape, nodes }: Element, { points }: PlainMesh): number[][][] {
  return FRAMES[shape]
    .split(' ')
    .map((ends, corner) => Array.from(ends, (end) => unit(minus(points[nodes[Number(end)]], points[nodes[corner]]))));
}

export const cellsOf = (mesh: PlainMesh) => mesh.elements.findLast((list) => list.length > 0)!;

/** The least determinant of the unit edges at a corner of a cell. */
export const jacobian = (cell: Element, mesh: PlainMesh) =>
  Math.min(...frames(cell, mesh).map(([u, v, w = [0, 0, 1]]) => dot(cross(u, v), w)));

export const worstJacobian = (mesh: PlainMesh) =>
  cellsOf(mesh).reduce((worst, cell) => Math.min(worst, jacobian(cell, mesh)), 1);

/** In degrees, of a triangle or a quad. */
export const widestAngle = (cell: Element, mesh: PlainMesh) =>
  Math.max(...frames(cell, mesh).map(([u, v]) => (Math.acos(dot(u, v)) * 180) / Math.PI));

/** A cell's longest edge over its shortest. */
export function stretch({ shape, nodes }: Element, { points }: PlainMesh): number {
  const lengths = FRAMES[shape]
    .split(' ')
    .flatMap((ends, i) =>
      Array.from(ends, (end) => Math.hypot(...minus(points[nodes[Number(end)]], points[nodes[i]]))),
    );
  return Math.max(...lengths) / Math.min(...lengths);
}

export const facesIn = (mesh: PlainMesh, group: string) =>
  mesh.elements[mesh.elements.findLastIndex((list) => list.length > 0) - 1].filter(({ groups }) =>
    groups.includes(group),
  );

/** The least and the greatest length of an edge that leads from a face of the group into the cell on it. */
export function firstHeights(mesh: PlainMesh, group: string): [number, number] {
  const around = mesh.points.map((): Element[] => []);
  for (const cell of cellsOf(mesh)) for (const node of cell.nodes) around[node].push(cell);
  const heights = facesIn(mesh, group).flatMap(({ nodes: foot }) => {
    const { nodes } = around[foot[0]].find((cell) => foot.every((node) => cell.nodes.includes(node)))!;
    const top = nodes.filter((node) => !foot.includes(node));
    return foot.map((node) => Math.min(...top.map((end) => Math.hypot(...minus(mesh.points[end], mesh.points[node])))));
  });
  return [heights.reduce((a, b) => Math.min(a, b)), heights.reduce((a, b) => Math.max(a, b))];
}

/** Euler's characteristic, from the corners alone. A hanging node or edge opens a slit, and so changes it. */
export function eulerNumber(mesh: PlainMesh): number {
  const [edges, faces] = [new Set<number>(), new Set<string>()];
  const cells = cellsOf(mesh);
  const isSolid = mesh.elements[3].length > 0;
  for (const cell of cells) {
    for (const face of isSolid ? facesOf(cell) : [cell.nodes]) {
      faces.add(String(face.toSorted()));
      face.forEach((node, i) => edges.add(Math.min(node, face.at(i - 1)) * 2 ** 26 + Math.max(node, face.at(i - 1))));
    }
  }
  return mesh.points.length - edges.size + faces.size - (isSolid ? cells.length : 0);
}
