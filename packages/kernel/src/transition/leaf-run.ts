import { InputError } from '@coppice/scheme';
import { IntList, type NumberArray } from '../arrays.js';
import type { CellMesh } from '../cells/cell-mesh.js';
import type { Leaves } from '../forest/leaves.js';
import { compareMarkers, gatherMarkers, gatherOffsets, type Marker } from '../forest/markers.js';
import { Overlay } from '../forest/overlay.js';
import { moveRanges, overlaps } from '../ranks/move-ranges.js';
import { Filling } from './filling.js';
import { WHOLE } from '../constants.js';
import { TransitionMesh } from './transition-mesh.js';

/** @internal The leaves of a cell mesh that overlap one rank's stretch of the curve, with their cells. */
export class LeafRun {
  readonly levels: Uint8Array;
  readonly filling: Filling | undefined;
  private readonly ownFilling: Filling | undefined;
  /** Undefined if every rank's stretch holds just its own leaves. */
  private readonly overlay: Overlay | undefined;
  private offsets: Float64Array | undefined;

  /** `stretch` gives the mesh and the markers. Collective. */
  constructor(
    readonly cells: CellMesh,
    readonly stretch: Leaves,
  ) {
    const { leaves } = cells.forest;
    this.overlay = sameMarkers(leaves.markers, stretch.markers) ? undefined : new Overlay(leaves, stretch);
    this.ownFilling = cells instanceof TransitionMesh ? cells.filling : undefined;
    this.levels = this.overlay?.fetch(leaves.levels) ?? leaves.levels;
    this.filling = this.ownFilling && this.overlay ? fetchFilling(this.ownFilling, this.overlay) : this.ownFilling;
  }

  get cellCount(): number {
    return this.filling?.firstCells[this.levels.length] ?? this.levels.length;
  }

  /** Takes values on the rank's own cells to the run's. `sizeOf` counts a cell's values. It may return `values`. Collective. */
  fetch<T extends NumberArray>(values: T, sizeOf?: (cell: number) => number): T {
    if (this.overlay === undefined) return values;
    const { cellCount, forest } = this.cells;
    const firstCells = this.ownFilling?.firstCells;
    if (sizeOf === undefined && firstCells === undefined) return this.overlay.fetch(values);
    const sizes = new Int32Array(forest.leafCount);
    const width = values.length / cellCount;
    for (let leaf = 0, cell = 0; leaf < sizes.length; leaf++) {
      for (const end = firstCells?.[leaf + 1] ?? leaf + 1; cell < end; cell++) sizes[leaf]! += sizeOf?.(cell) ?? width;
    }
    return this.overlay.fetch(values, sizes);
  }

  /** The way back, where no leaf lies in two stretches. It may return `values`. Collective. */
  giveBack<T extends NumberArray>(values: T): T {
    if (this.overlay === undefined) return values;
    const { communicator, cellOffsets } = this.cells;
    this.offsets ??= gatherOffsets(communicator, this.cellCount);
    return moveRanges(communicator, overlaps(this.offsets, cellOffsets, communicator.rank), this.cellCount, values);
  }
}

function sameMarkers(a: readonly Marker[], b: readonly Marker[]): boolean {
  return a === b || a.every((marker, rank) => compareMarkers(marker, b[rank]!) === 0);
}

/** Ranks number templates differently, so each travels as its key's length, its type and its key. */
function fetchFilling({ store, templateOf }: Filling, overlay: Overlay): Filling {
  const words = new IntList(templateOf.length);
  const sizes = new Int32Array(templateOf.length).fill(1);
  for (let leaf = 0; leaf < templateOf.length; leaf++) {
    if (templateOf[leaf] === WHOLE) {
      words.push(0);
      continue;
    }
    const { key, type } = store.template(templateOf[leaf]!, 0);
    words.push(key.length);
    words.push(type);
    for (const word of key) words.push(word);
    sizes[leaf] = 2 + key.length;
  }
  const received = overlay.fetch(words.view(), sizes);
  const fetched = new Int32Array(overlay.sourceCount);
  for (let leaf = 0, at = 0; leaf < fetched.length; leaf++) {
    const length = received[at++]!;
    if (length > 0) fetched[leaf] = store.forKey(received[at++]!, received.subarray(at, (at += length)));
  }
  return new Filling(store, fetched);
}

/**
 * @internal Brings two cell meshes to the same stretches of the curve: those of the target's ranks. With `whole`, each
 * stretch starts where its first source leaf does, so that no leaf of either mesh lies in two. Collective.
 */
export function sharedRuns(source: CellMesh, target: CellMesh, whole: boolean): [source: LeafRun, target: LeafRun] {
  if (!source.mesh.isSameAs(target.mesh)) throw new InputError('The two forests must stand on one coarse mesh.');
  const { communicator, leaves } = target.forest;
  if (source.communicator.size !== communicator.size)
    throw new InputError('The two forests must live on the same ranks.');
  const from = new LeafRun(source, leaves);
  if (!whole || sameMarkers(source.forest.leaves.markers, leaves.markers)) return [from, new LeafRun(target, leaves)];
  const { tree, path } = leaves.markers[communicator.rank]!;
  let depth = Math.min(path.length, from.levels[0] ?? 0);
  while (depth > 0 && path[depth - 1] === 0) depth--;
  const own = leaves.levels.length === 0 ? undefined : { tree, path: path.subarray(0, depth) };
  const markers = gatherMarkers(communicator, own, target.mesh.treeCount);
  if (sameMarkers(markers, leaves.markers)) return [from, new LeafRun(target, leaves)];
  const stretch = { ...leaves, markers };
  return [new LeafRun(source, stretch), new LeafRun(target, stretch)];
}
