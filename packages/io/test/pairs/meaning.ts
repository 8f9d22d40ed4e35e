import { forestColumns, type MeshData } from '@coppice/facade/browser';
import { cellsOf, pointOf } from '../reading.js';

/** What a mesh says, by position alone, so that numbering does not matter. Each fact is a sorted list of phrases. */
export type Meaning = Map<string, string[]>;

const round = (x: number): number => Math.round(x * 1e9) / 1e9 + 0;
const minus = (a: number[], b: number[]) => a.map((x, axis) => x - b[axis]);
const cross = (a: number[], b: number[]) => [1, 2, 0].map((i) => a[i] * b[(i + 1) % 3] - a[(i + 1) % 3] * b[i]);
const placeOf = (points: number[][]): string =>
  points
    .map((point) => point.map(round).join())
    .toSorted()
    .join(' ');

const centreOf = (points: number[][]) =>
  [0, 1, 2].map((axis) => points.reduce((sum, point) => sum + point[axis] / points.length, 0));

/**
 * Which way a line runs or a face looks. A quad's corners are in z-order. With the corners of the cell that owns it, a
 * face looks out of that, and an edge has it on its left, seen from above.
 */
function directionOf([a, b, c, d]: number[][], owner?: number[][]): string {
  const vector =
    c === undefined ? minus(b, a) : d === undefined ? cross(minus(b, a), minus(c, a)) : cross(minus(d, a), minus(c, b));
  const outward = c === undefined ? cross(vector, [0, 0, 1]) : vector;
  const isTurned =
    owner &&
    minus(centreOf(owner), centreOf([a, b, c, d].filter(Boolean))).reduce(
      (sum, x, axis) => sum + x * outward[axis],
      0,
    ) > 0;
  return String(vector.map((x) => round((isTurned ? -x : x) / Math.hypot(...vector))));
}

/**
 * A face on the boundary has one side, and with `bySide` that is all that counts, as in formats that name a face by its
 * cell. With `cornersOnly`, values at middle nodes do not count.
 */
export function meaningOf(mesh: MeshData, { bySide = false, cornersOnly = false } = {}): Meaning {
  const facts: Meaning = new Map();
  const say = (fact: string, phrase: string) => (facts.get(fact) ?? facts.set(fact, []).get(fact)!).push(phrase);
  const cells = cellsOf(mesh);
  const dimension = Math.max(...cells.map(({ shape }) => shape.dimension));
  const highest = cells.filter(({ shape }) => shape.dimension === dimension);
  const isFlat = highest.every(({ points }) => points.every((point) => point.slice(dimension).every((x) => x === 0)));
  const corners = new Set(cells.flatMap(({ vertices }) => vertices));
  const middles = new Set(cells.flatMap((cell) => cell.middles.filter((vertex) => vertex >= 0)));
  const placeOfVertex = (vertex: number) => placeOf([pointOf(mesh, vertex)]);
  const faces = highest.flatMap(({ shape, points }) => shape.faces.map((face) => placeOf(face.map((i) => points[i]))));
  const isOuter = (place: string) => faces.indexOf(place) === faces.lastIndexOf(place);

  for (const { shape, points } of cells) {
    const isLower = shape.dimension < dimension;
    const hasDirection = isLower || (dimension < 3 && (mesh.oriented || !isFlat));
    say(isLower ? 'lower cells' : 'cells', `${shape.name} ${placeOf(points)}`);
    if (hasDirection) say(isLower ? 'lower cells' : 'normals', `${placeOf(points)} towards ${directionOf(points)}`);
  }
  for (const vertex of middles) say('middle nodes', placeOfVertex(vertex));
  for (const group of mesh.groups ?? []) {
    const fact = `group ${group.name}`;
    const members = [...group.members];
    if (group.ofCells ?? group.dimension === dimension) {
      for (const cell of members) say(fact, `cell ${placeOf(cells[cell].points)} ${group.side ?? ''}`);
      continue;
    }
    for (let i = 0; members.length > 0; i++) {
      const vertices = members.splice(0, group.sizes?.[i] ?? group.dimension + 1);
      const points = vertices.map((vertex) => pointOf(mesh, vertex));
      const isOneSided = group.dimension === dimension - 1 && (bySide || !group.oriented) && isOuter(placeOf(points));
      if (group.dimension > 0)
        say(
          fact,
          `${placeOf(points)} ${isOneSided ? '' : directionOf(points, cells[group.owners?.[i] ?? -1]?.points)}`,
        );
      else if (!cornersOnly || !middles.has(vertices[0])) say(fact, placeOf(points));
    }
  }
  // A vector of two components is one of three that ends in 0.
  const row = ({ values, components }, at: number) =>
    [...values.subarray(at * components, (at + 1) * components), ...(components === 2 ? [0] : [])].map(round);
  for (const array of mesh.pointData ?? [])
    for (const vertex of [...corners, ...(cornersOnly ? [] : middles)])
      say(`field ${array.name}`, `${placeOfVertex(vertex)}: ${row(array, vertex)}`);
  for (const array of mesh.cellData?.filter(({ name }) => !forestColumns(mesh).includes(name)) ?? [])
    cells.forEach(({ points }, cell) => say(`field ${array.name}`, `${placeOf(points)}: ${row(array, cell)}`));
  for (const pairs of mesh.periodic ?? [])
    for (let at = 0; at < pairs.length; at += 2)
      if (corners.has(pairs[at]))
        say('periodic pairs', `${placeOfVertex(pairs[at])} to ${placeOfVertex(pairs[at + 1])}`);
  for (const phrases of facts.values()) phrases.sort();
  return facts;
}
