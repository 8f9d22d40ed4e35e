// A slow reader of text cases and their geometry, which shares no code with the product.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';

type Vector = number[];
const plus = (a: Vector, b: Vector, factor = 1) => a.map((value, i) => value + factor * b[i]);
const dot = (a: Vector, b: Vector) => a.reduce((sum, value, i) => sum + value * b[i], 0);
const cross = (a: Vector, b: Vector) =>
  a.map((_, i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
const mean = (points: Vector[]) => points.reduce((sum, point) => plus(sum, point, 1 / points.length), [0, 0, 0]);
export const total = (values: number[]) => values.reduce((sum, value) => sum + value, 0);

export const textOf = (folder: string, path: string) => readFileSync(join(folder, path), 'utf8');

export function put(folder: string, path: string, content: string | Uint8Array) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), content);
}

export const edit = (folder: string, path: string, from: string | RegExp, to: string) =>
  put(folder, path, textOf(folder, path).replace(from, to));

export const foamText = (className: string, body: string) =>
  `FoamFile { version 2.0; format ascii; class ${className}; object any; }\n${body}\n`;

/** The items of the first list after these words, each as its numbers. */
export function listIn(text: string, ...after: string[]): number[][] {
  const rest = after.reduce((left, word) => left.slice(left.indexOf(word)), text);
  const [, count, lines] = /(\d+)\s*\(\n([^]*?)^\)/m.exec(rest)!;
  const items = lines.split('\n').slice(0, -1);
  expect(items.length).toBe(Number(count));
  return items.map((line) =>
    line
      .replace(/^\d*\(|\)$/g, '')
      .split(' ')
      .map(Number),
  );
}

export function plainMesh(folder: string) {
  const file = (name: string) => textOf(folder, `constant/polyMesh/${name}`);
  const [points, polygons] = [listIn(file('points')), listIn(file('faces'))];
  const [owner, neighbour] = ['owner', 'neighbour'].map((name) => listIn(file(name)).flat());
  const faces = polygons.map((ids, index) => {
    const corners = ids.map((id) => points[id]);
    const middle = mean(corners);
    const fan = corners.map((to, i) => {
      const from = corners.at(i - 1)!;
      return {
        centre: mean([from, to, middle]),
        vector: cross(plus(from, middle, -1), plus(to, middle, -1)).map((x) => x / 2),
      };
    });
    const vector = fan.reduce((sum, part) => plus(sum, part.vector), [0, 0, 0]);
    const centre = fan.reduce(
      (sum, part) => plus(sum, part.centre, dot(part.vector, vector) / dot(vector, vector)),
      [0, 0, 0],
    );
    return {
      index,
      ids,
      corners,
      vector,
      centre,
      area: Math.hypot(...vector),
      moment: total(fan.map((part) => dot(part.centre, part.vector))),
    };
  });
  const cells = Array.from({ length: Math.max(...owner, ...neighbour) + 1 }, () => ({
    volume: 0,
    edges: [] as number[][],
    corners: [] as Vector[],
  }));
  for (const { index, ids, moment, corners } of faces) {
    [owner[index], neighbour[index]].forEach((cell, turned) => {
      if (cell === undefined) return;
      cells[cell].volume += (turned ? -moment : moment) / 3;
      cells[cell].edges.push(...ids.map((id, i) => (turned ? [id, ids.at(i - 1)!] : [ids.at(i - 1)!, id])));
      cells[cell].corners.push(...corners);
    });
  }
  const patches = Object.fromEntries(
    [...file('boundary').matchAll(/(\S+)\s*\{([^}]*nFaces[^}]*)\}/g)].map(([, name, body]) => {
      const word = (key: string) => new RegExp(`${key}\\s+(\\S+);`).exec(body)?.[1];
      const start = Number(word('startFace'));
      return [
        name,
        { type: word('type'), twin: word('neighbourPatch'), faces: faces.slice(start, start + Number(word('nFaces'))) },
      ];
    }),
  );
  return {
    points,
    faces,
    owner,
    neighbour,
    patches,
    cells: cells.map((cell) => ({ ...cell, centre: mean(cell.corners) })),
  };
}

export type PlainMesh = ReturnType<typeof plainMesh>;

/** What OpenFOAM asks of a mesh's topology. Cyclic patches must be shifts of each other. */
export function expectSound({ points, faces, owner, neighbour, patches, cells }: PlainMesh) {
  const keys = neighbour.map((cell, face) => owner[face] * cells.length + cell);
  expect(keys.filter((key, face) => owner[face] >= neighbour[face] || key <= keys[face - 1])).toEqual([]);
  expect(neighbour.length + total(Object.values(patches).map((patch) => patch.faces.length))).toBe(faces.length);
  expect(new Set(faces.flatMap(({ ids }) => ids)).size).toBe(points.length);
  expect(new Set(points.map((point) => point.map((x) => x.toFixed(9)).join())).size).toBe(points.length);
  // A cell is closed if its faces run along each edge once in each direction.
  const isClosed = (edges: number[][]) => {
    const names = new Set(edges.map(String));
    return names.size === edges.length && edges.every(([a, b]) => names.has(`${b},${a}`));
  };
  expect(cells.filter(({ edges, volume }) => !(volume > 0 && isClosed(edges)))).toEqual([]);
  for (const { twin, faces: own } of Object.values(patches).filter(({ type }) => type === 'cyclic')) {
    const other = patches[twin!].faces;
    expect(other.map(({ ids }) => ids.length)).toEqual(own.map(({ ids }) => ids.length));
    const shifts = own.flatMap(({ corners }, face) =>
      corners.map((corner, i) => plus(other[face].corners.at(-i)!, corner, -1)),
    );
    expect(shifts.filter((shift) => Math.hypot(...plus(shift, shifts[0], -1)) > 1e-9)).toEqual([]);
  }
}

export function seeded(seed: number) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}
