// The dual of a hex mesh is a set of sheets, with a hex wherever three cross. A plain hex has its
// three middle planes. Cutting an edge in three adds a sheet that wraps the edge's middle. Here those sheets are the
// surfaces of boxes, whose reach is drawn at random, and the mesh is read off a grid that has all their planes.
import { shapeNamed } from '@coppice/scheme';
import { facePoint, outerFaceCount } from './face-points.js';

const { edges, faces } = shapeNamed('hex');

type Box = readonly (readonly [low: number, high: number])[];

/** The surface of a union of boxes, less a hollow. `axis` is that of the edges that it cuts, or -1. */
interface Sheet {
  readonly axis: number;
  readonly boxes: readonly Box[];
  readonly hollow?: Box | undefined;
}

/** Hexes in the unit cube. The points from `fixed` on lie inside it, and may be moved. */
export interface Block {
  readonly points: number[][];
  readonly fixed: number;
  readonly cells: number[][];
}

const AXES = [0, 1, 2];

/** The sheets round the hanging edges along one axis. Each edge is given by its first corner. */
function sheetsAlong(axis: number, starts: readonly number[], random: () => number): Sheet[] {
  const others = 7 ^ (1 << axis);
  if (starts.length === 2 && (starts[0]! ^ starts[1]!) === others)
    return starts.flatMap((start) => sheetsAlong(axis, [start], random));
  const leg = 1 / 6 + random() / 1000;
  // It passes the middle plane, but not the far side of another sheet.
  const reach = AXES.map(() => 0.52 + 0.3 * random());
  const boxes = starts.map((start): Box =>
    AXES.map((a) => (a === axis ? [leg, 1 - leg] : (start >> a) & 1 ? [1 - reach[a]!, 1] : [0, reach[a]!])),
  );
  if (starts.length !== 3) return starts.length === 0 ? [] : [{ axis, boxes }];
  // The notch at the edge that does not hang may have to reach further in, to cross other sheets.
  const notch = starts.reduce((all, start) => all ^ start, 0);
  const hollow = AXES.map((a): [number, number] => {
    const [near, far] = [reach[a]! + (0.99 - reach[a]!) * random(), 0.2 + (reach[a]! - 0.2) * random()];
    return a === axis ? [0, 1] : (notch >> a) & 1 ? [far, near] : [1 - near, 1 - far];
  });
  return [{ axis, boxes, hollow: random() < 0.5 ? hollow : undefined }];
}

function drawSheets(mask: number, withPillow: boolean, random: () => number): Sheet[] {
  const planes = AXES.map((axis): Sheet => ({ axis: -1, boxes: [AXES.map((a) => [a === axis ? 0.5 : 0, 1])] }));
  const wraps = AXES.flatMap((axis) => {
    const starts = edges.filter(([from, to], edge) => (mask >> edge) & 1 && to! - from! === 1 << axis);
    return sheetsAlong(
      axis,
      starts.map(([from]) => from!),
      random,
    );
  });
  // A closed sheet is a pillow: one more layer of hexes round those inside it.
  const pillow = AXES.map(() => [0.01 + 0.6 * random() ** 2, 0.99 - 0.6 * random() ** 2].sort() as [number, number]);
  return [...planes, ...wraps, ...(withPillow ? [{ axis: -1, boxes: [pillow] }] : [])];
}

/** Numbers the connected regions of voxels that lie on the same side of each sheet. These are the mesh's points. */
function regionsOf(sides: Int32Array, sizes: readonly number[]): Int32Array {
  const strides = [1, sizes[0]!, sizes[0]! * sizes[1]!];
  const regions = new Int32Array(sides.length).fill(-1);
  for (let seed = 0, count = 0; seed < sides.length; seed++) {
    if (regions[seed]! >= 0) continue;
    regions[seed] = count;
    for (const stack = [seed]; stack.length > 0;) {
      const voxel = stack.pop()!;
      for (let way = 0; way < 6; way++) {
        const [axis, step] = [way >> 1, way & 1 ? 1 : -1];
        const place = (Math.floor(voxel / strides[axis]!) % sizes[axis]!) + step;
        const next = voxel + step * strides[axis]!;
        if (place < 0 || place === sizes[axis] || regions[next]! >= 0 || sides[next] !== sides[seed]) continue;
        regions[next] = count;
        stack.push(next);
      }
    }
    count++;
  }
  return regions;
}

/** Whether each inner face has two cells, no two cells share two faces, and none has two on one side of the cube. */
function isProper({ points, cells }: Block, outerFaces: number): boolean {
  const open = new Map<string, number>();
  const pairs = new Set<string>();
  let outer = 0;
  for (const [cell, corners] of cells.entries()) {
    for (const face of faces) {
      const quad = face.map((corner) => corners[corner]!).sort((a, b) => a - b);
      const side = [0, 1, 2, 3, 4, 5].find((f) => quad.every((point) => points[point]![f >> 1] === (f & 1)));
      const other = side === undefined ? open.get(quad.join()) : -1 - side;
      if (other === undefined) open.set(quad.join(), cell);
      else if (pairs.has(`${cell} ${other}`)) return false;
      else pairs.add(`${cell} ${other}`);
      if (side !== undefined) outer++;
      else if (other !== undefined) open.delete(quad.join());
    }
  }
  return open.size === 0 && outer === outerFaces;
}

/** A random way to fill the cube for a mask, with all inner points at its centre; undefined if the draw gives no mesh. */
export function drawBlock(mask: number, withPillow: boolean, random: () => number): Block | undefined {
  const sheets = drawSheets(mask, withPillow, random);
  const all = sheets.flatMap(({ boxes, hollow }) => (hollow ? [...boxes, hollow] : boxes));
  const middles = AXES.map((axis) => {
    const cuts = [...new Set([0, 1, ...all.flatMap((box) => box[axis]!)])].sort((a, b) => a - b);
    return cuts.slice(1).map((cut, i) => (cut + cuts[i]!) / 2);
  });
  const sizes = middles.map(({ length }) => length);
  const [nx, ny, nz] = sizes as [number, number, number];
  const placeOf = (voxel: number): number[] => [voxel % nx, Math.floor(voxel / nx) % ny, Math.floor(voxel / (nx * ny))];
  const sides = new Int32Array(nx * ny * nz);
  const paint = (box: Box, bit: number, isIn: boolean): void => {
    const [xs, ys, zs] = box.map(([low, high], axis) =>
      middles[axis]!.flatMap((middle, place) => (low < middle && middle < high ? place : [])),
    );
    for (const z of zs!)
      for (const y of ys!)
        for (const x of xs!) sides[x + nx * (y + ny * z)] = (sides[x + nx * (y + ny * z)]! & ~bit) | (isIn ? bit : 0);
  };
  sheets.forEach(({ boxes, hollow }, i) => {
    for (const box of boxes) paint(box, 1 << i, true);
    if (hollow !== undefined) paint(hollow, 1 << i, false);
  });
  const regions = regionsOf(sides, sizes);
  const outer = new Map<number, number[]>();
  const cells: number[][] = [];
  for (let voxel = 0; voxel < sides.length; voxel++) {
    const place = placeOf(voxel);
    const normal = AXES.find((axis) => place[axis] === 0 || place[axis] === sizes[axis]! - 1);
    if (normal !== undefined && !outer.has(regions[voxel]!)) {
      const wrapped = sheets.reduce(
        (bits, { axis }, i) => (axis < 0 ? bits : bits | (((sides[voxel]! >> i) & 1) << axis)),
        0,
      );
      const point = facePoint(mask, normal, sides[voxel]! & 7, wrapped);
      if (point === undefined) return undefined;
      outer.set(regions[voxel]!, point);
    }
    if (place.includes(0) || [1, nx, nx * ny].some((back) => sides[voxel - back] === sides[voxel])) continue;
    const around = [7, 6, 5, 4, 3, 2, 1, 0].map((id) => voxel - (id & 1) - nx * ((id >> 1) & 1) - nx * ny * (id >> 2));
    if (new Set(around.map((each) => sides[each])).size === 8) cells.push(around.map((each) => regions[each]!));
  }
  const used = [...new Set([...outer.keys(), ...regions])];
  const block = {
    points: used.map((region) => outer.get(region) ?? [0.5, 0.5, 0.5]),
    fixed: outer.size,
    cells: cells.map((corners) => corners.map((region) => used.indexOf(region))),
  };
  return new Set(cells.flat()).size === used.length && isProper(block, outerFaceCount(mask)) ? block : undefined;
}
