// Small decks, and the way from one deck to the next.
import {
  createContainer,
  createMesh,
  encodeMesh,
  uniform,
  type CellMesh,
  type Forest,
  type Note,
  type WriteOptions,
} from '@coppice/facade';
import { parseMesh } from '@coppice/io';
import { cardsOf, nodesOf } from './ccx.js';

export const read = (text: string, others: Record<string, string> = {}) => {
  const fileOf = (name: string, content: string) => ({
    name,
    bytes: Buffer.from(content),
    sibling: (path: string): ReturnType<typeof fileOf> | undefined =>
      path in others ? fileOf(path, others[path]!) : undefined,
  });
  return parseMesh(fileOf('a.inp', text), createContainer());
};

export function write(cells: CellMesh, options: WriteOptions = {}) {
  const notes: Note[] = [];
  const text = Buffer.concat([
    ...encodeMesh('inp', cells, { ...options, onNote: (note) => notes.push(note) }),
  ]).toString();
  return { text, notes, codes: notes.map(({ code }) => code) };
}

export type Refinement = number | ((roots: Forest) => CellMesh);

/** The whole deck after a refinement, which may be a uniform level. */
export function refine(text: string, how: Refinement, options: WriteOptions = {}) {
  const mesh = createMesh(read(text));
  const cells = typeof how === 'number' ? uniform(mesh, how) : how(uniform(mesh));
  return { cells, ...write(cells, { deck: true, hanging: 'equations', ...options }) };
}

/** Refines twice towards the origin. */
export const atOrigin = (roots: Forest) =>
  roots.refine(({ x, y, z, h }) => Math.max(x, y, z) < h, { maxLevel: 2 }).balance('edge');

/** Nodes in the file's order, in halves of a unit cell. */
const CELLS: Record<string, string[]> = {
  hex: ['000 200 220 020 002 202 222 022'],
  prism: ['000 200 220 002 202 222', '000 220 020 002 222 022'],
  tet: [
    '000 200 220 222',
    '000 220 020 222',
    '000 020 022 222',
    '000 022 002 222',
    '000 002 202 222',
    '000 202 200 222',
  ],
  quad: ['000 200 220 020'],
  triangle: ['000 200 220', '000 220 020'],
};
const EDGES: Record<string, string> = {
  hex: '01 12 23 30 45 56 67 74 04 15 26 37',
  prism: '01 12 20 34 45 53 03 14 25',
  tet: '01 12 20 03 13 23',
  quad: '01 12 23 30',
  triangle: '01 12 20',
};
const FACES: Record<string, string> = {
  hex: '0123 4765 0451 1562 2673 3740',
  prism: '012 354 0341 1452 2530',
  tet: '012 031 132 230',
  quad: EDGES.quad!,
  triangle: EDGES.triangle!,
};

function shapeOf(type: string): [shape: string, isQuadratic: boolean] {
  const nodes = Number(/(\d+)[A-Z]*$/.exec(type)![1]);
  if (type.includes('3D')) return [{ 4: 'tet', 10: 'tet', 6: 'prism', 15: 'prism' }[nodes] ?? 'hex', nodes > 8];
  return [nodes % 3 === 0 ? 'triangle' : 'quad', nodes > 4];
}

/**
 * The mesh of a box of `size` unit cells along each axis. It has the sets NALL and EALL, the node sets X0, X1, Y0... of its
 * sides, and the surface END at the largest x.
 */
export function box(type: string, size = 2): string {
  const [shape, isQuadratic] = shapeOf(type);
  const numbers = new Map<string, number>();
  const numberOf = (at: number[]) => numbers.get(String(at)) ?? numbers.set(String(at), numbers.size + 1).size;
  const [rows, end]: [string[], string[]] = [[], []];
  for (let cell = 0; cell < size ** (type.includes('3D') ? 3 : 2); cell++) {
    for (const pattern of CELLS[shape]!) {
      const corners = pattern
        .split(' ')
        .map((at) => [...at].map((half, axis) => +half / 2 + (Math.floor(cell / size ** axis) % size)));
      const middles = EDGES[shape]!.split(' ').map(([a, b]) =>
        corners[+a!]!.map((x, axis) => (x + corners[+b!]![axis]!) / 2),
      );
      const nodes = [...corners, ...(isQuadratic ? middles : [])].map(numberOf);
      rows.push([rows.length + 1, ...nodes].map((entry, i) => (i === 16 ? `\n${entry}` : entry)).join());
      const face = FACES[shape]!.split(' ').findIndex((digits) => [...digits].every((i) => corners[+i]![0] === size));
      if (face >= 0) end.push(`${rows.length},S${face + (type.startsWith('S') ? 3 : 1)}`);
    }
  }
  const side = (axis: number, far: number) =>
    `*NSET,NSET=${'XYZ'[axis]}${far}\n${[...numbers].flatMap(([at, node]) => (+at.split(',')[axis]! === far * size ? `${node}\n` : [])).join('')}`;
  return `*NODE,NSET=NALL
${Array.from(numbers, ([at, node]) => `${node},${at}`).join('\n')}
*ELEMENT,TYPE=${type},ELSET=EALL
${rows.join('\n')}
${(type.includes('3D') ? [0, 1, 2] : [0, 1]).map((axis) => side(axis, 0) + side(axis, 1)).join('')}*SURFACE,NAME=END
${end.join('\n')}
`;
}

/** Young's modulus 1000, Poisson's ratio 1/4, and conductivity 1. */
export const MATERIAL = '*MATERIAL,NAME=M\n*ELASTIC\n1000.,.25\n*CONDUCTIVITY\n1.\n*EXPANSION\n.001\n*DENSITY\n1.\n';
export const SOLID = `${MATERIAL}*SOLID SECTION,ELSET=EALL,MATERIAL=M\n`;

export const step = (cards: string, procedure = '*STATIC') => `*STEP\n${procedure}\n${cards}\n*END STEP\n`;

/** A box on rollers, whose end is pulled with the stress 10. */
export function pulled(type: string, size?: number): string {
  const rollers = `*BOUNDARY\nX0,1,1\nY0,2,2${type.includes('3D') ? '\nZ0,3,3' : ''}`;
  return box(type, size) + SOLID + step(`${rollers}\n*DSLOAD\nEND,P,-10.`);
}
export const stretch = ([x, y, z]: readonly number[]) => [x! / 100, -y! / 400, -z! / 400];

/** The number of the node at a place. */
export const nodeAt = (deck: string, ...at: number[]) =>
  [...nodesOf(deck)].find(([, own]) => own.every((x, axis) => Math.abs(x - (at[axis] ?? 0)) < 1e-12))?.[0];

/** By number: the places of each element's nodes. */
export function elementsOf(deck: string): Map<number, number[][]> {
  const nodes = nodesOf(deck);
  const rows = cardsOf(deck.replace(/,[ \t]*\n(?=\d)/g, ','), 'ELEMENT').flatMap((card) => card.rows);
  return new Map(rows.map(([label, ...own]) => [+label!, own.map((node) => nodes.get(+node)!)]));
}

export const rowsOf = (deck: string, name: string) => cardsOf(deck, name).flatMap(({ rows }) => rows);
