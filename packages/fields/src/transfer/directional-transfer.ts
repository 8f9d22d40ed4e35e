import { isDirectional, type CellMesh, type DirectionalMesh, type Forest } from '@coppice/kernel';
import type { CellField } from '../field.js';
import { centroids, writeCentroid } from '../geometry/centroids.js';
import { transferCellFields, type CellRule } from './cell-transfer.js';
import { SLOPE_SIZE, slopesOf } from './slopes.js';

/** What each source cell has in common with each target cell. */
interface Overlaps {
  readonly from: number[];
  readonly to: number[];
  readonly volumes: number[];
  /** x, y, z of each centroid, from that of all its source cell's overlaps. Only for a linear transfer. */
  readonly offsets: number[];
  /** Their number and their volume, by source cell and by target cell. */
  readonly sourceCounts: Int32Array;
  readonly sourceVolumes: Float64Array;
  readonly targetVolumes: Float64Array;
}

function findOverlaps(source: DirectionalMesh, target: DirectionalMesh, linear: boolean): Overlaps {
  const [from, to, volumes, offsets]: [number[], number[], number[], number[]] = [[], [], [], []];
  const sourceCounts = new Int32Array(source.cellCount);
  const [sourceVolumes, targetVolumes] = [new Float64Array(source.cellCount), new Float64Array(target.cellCount)];
  const [centroid, moments] = [new Float64Array(3), new Float64Array(linear ? 3 * source.cellCount : 0)];
  const origins = linear ? centroids(source) : moments;
  target.forEachOverlap(source, (old, cell, overlap) => {
    const { volume } = overlap;
    from.push(old);
    to.push(cell);
    volumes.push(volume);
    sourceCounts[old]!++;
    sourceVolumes[old]! += volume;
    targetVolumes[cell]! += volume;
    if (linear) writeCentroid(overlap, centroid, 0);
    for (let axis = 0; linear && axis < 3; axis++) {
      offsets.push(centroid[axis]! - origins[3 * old + axis]!);
      moments[3 * old + axis]! += volume * offsets.at(-1)!;
    }
  });
  for (let at = 0; at < offsets.length; at++) {
    const old = from[Math.floor(at / 3)]!;
    offsets[at]! -= moments[3 * old + (at % 3)]! / sourceVolumes[old]!;
  }
  return { from, to, volumes, offsets, sourceCounts, sourceVolumes, targetVolumes };
}

/** The value of one component on each overlap: its source cell's, tilted by the slope as far as the limiter allows. */
function overlapValues(
  { from, offsets, sourceCounts }: Overlaps,
  { values, components }: Pick<CellField, 'values' | 'components'>,
  component: number,
  slopes: Float64Array | undefined,
  limiter: boolean,
): Float64Array {
  const rises = new Float64Array(from.length);
  const factors = new Float64Array(sourceCounts.length).fill(1);
  for (let i = 0; slopes !== undefined && i < from.length; i++) {
    const old = from[i]!;
    if (sourceCounts[old] === 1) continue;
    const at = SLOPE_SIZE * (old * components + component);
    for (let axis = 0; axis < 3; axis++) rises[i]! += slopes[at + axis]! * offsets[3 * i + axis]!;
    const room = slopes[at + (rises[i]! < 0 ? 3 : 4)]! - values[old * components + component]!;
    if (limiter && Math.abs(factors[old]! * rises[i]!) > Math.abs(room)) factors[old] = room / rises[i]!;
  }
  return rises.map((rise, i) => values[from[i]! * components + component]! + factors[from[i]!]! * rise);
}

/** Between two directional meshes on the same leaves, in any partitions. */
function betweenBoxes(fields: readonly CellField[], target: DirectionalMesh, rule: CellRule): CellField[] {
  const given = fields[0]!.cells as DirectionalMesh;
  const source = given.on(target.forest);
  const fetch = (values: Float64Array): Float64Array => (source === given ? values : given.moveData(source, values));
  const slopes = rule.linear ? slopesOf(fields, new Uint8Array(given.cellCount).fill(1)).map(fetch) : [];
  const overlaps = findOverlaps(source, target, rule.linear);
  const { from, to, volumes, sourceVolumes, targetVolumes } = overlaps;
  const shares = volumes.map((volume, i) => volume / targetVolumes[to[i]!]!);
  if (rule.conservative && target.mesh.geometry !== undefined) {
    // The parts of a curved cell do not fill it.
    const [before, after] = [source.volumes(), target.volumes()];
    volumes.forEach(
      (volume, i) => (shares[i] = ((volume / sourceVolumes[from[i]!]!) * before[from[i]!]!) / after[to[i]!]!),
    );
  }
  return fields.map(({ name, components, values: own }, field) => {
    const old = { components, values: fetch(own) };
    const values = new Float64Array(components * target.cellCount);
    for (let component = 0; component < components; component++) {
      const parts = overlapValues(overlaps, old, component, slopes[field], rule.limiter);
      for (let i = 0; i < parts.length; i++) values[to[i]! * components + component]! += shares[i]! * parts[i]!;
    }
    return { name, components, values, cells: target };
  });
}

/** Whether two forests differ in their partition at most. Collective. */
function haveSameLeaves(a: Forest, b: Forest): boolean {
  if (a === b) return true;
  if (a.globalLeafCount !== b.globalLeafCount || !a.mesh.isSameAs(b.mesh)) return false;
  const isSame = a.moveData(b, a.levels).every((level, leaf) => level === b.levels[leaf]);
  return a.communicator.allReduce(Float64Array.of(Number(isSame)), 'min')[0] === 1;
}

/** `transferCellFields`, also for directional meshes. Between meshes of different leaves, fields go by way of those. Collective. */
export function transferAnyCellFields(fields: readonly CellField[], target: CellMesh, rule: CellRule): CellField[] {
  const whole = (forest: Forest): DirectionalMesh => forest.split(new Uint8Array(forest.leafCount));
  const on = (cells: CellMesh, list: readonly CellField[]): CellField[] => list.map((field) => ({ ...field, cells }));
  const source = fields[0]!.cells;
  if (isDirectional(source)) {
    if (isDirectional(target) && haveSameLeaves(source.forest, target.forest))
      return betweenBoxes(fields, target, rule);
    return transferAnyCellFields(on(source.forest, betweenBoxes(fields, whole(source.forest), rule)), target, rule);
  }
  if (!isDirectional(target)) return transferCellFields(fields, target, rule);
  return betweenBoxes(on(whole(target.forest), transferCellFields(fields, target.forest, rule)), target, rule);
}
