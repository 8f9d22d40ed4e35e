import type { CellMesh } from '@coppice/kernel';
import { InputError, MAX_LEVEL } from '@coppice/scheme';
import { linksOf } from '../gradients/links.js';
import { checkOption } from '../options.js';

const MAX_BUFFER = 1000;

/** What every marker takes. */
export interface MarkOptions {
  /** No cell of this level or more is marked to refine; 30 by default. */
  readonly maxLevel?: number;
  /** No cell of this level or less is marked to coarsen; 0 by default. */
  readonly minLevel?: number;
  /**
   * Layers of face neighbours, up to 1000, around each cell that is picked to refine, even if `maxLevel` stops it. They
   * are marked to refine if they are coarser than that cell will be, and never coarsened below it. 0 by default.
   */
  readonly buffer?: number;
}

/** The checked input of a marker, and the last step of all: levels and buffer. */
export class Marking {
  readonly indicator: Float64Array;
  readonly levels: Uint8Array;
  readonly maxLevel: number;
  readonly minLevel: number;
  private readonly buffer: number;

  constructor(
    readonly cells: CellMesh,
    indicator: ArrayLike<number>,
    options: MarkOptions,
  ) {
    this.maxLevel = checkOption('maxLevel', options.maxLevel ?? MAX_LEVEL, 0, MAX_LEVEL, true);
    this.minLevel = checkOption('minLevel', options.minLevel ?? 0, 0, this.maxLevel, true);
    this.buffer = checkOption('buffer', options.buffer ?? 0, 0, MAX_BUFFER, true);
    if (indicator.length !== cells.cellCount)
      throw new InputError(
        `Expected an indicator of ${cells.cellCount} values, one per cell, but got ${indicator.length}.`,
      );
    const values = (this.indicator = indicator instanceof Float64Array ? indicator : Float64Array.from(indicator));
    for (let cell = 0; cell < values.length; cell++) {
      if (Number.isFinite(values[cell])) continue;
      throw new InputError(`The indicator of cell ${cells.firstCell + cell} is ${values[cell]}. It must be finite.`);
    }
    this.levels = cells.forest.levels;
    if (cells === cells.forest) return;
    const levels = (this.levels = new Uint8Array(cells.cellCount));
    cells.forEachCell((cell) => (levels[cell.index] = cell.level));
  }

  /** 1 for each cell that the levels allow to refine. */
  refinable(): Uint8Array {
    return this.levels.map((level) => Number(level < this.maxLevel));
  }

  /** Marks from the flags of the cells picked to refine and to coarsen. Refining wins. Collective. */
  finish(refine: Uint8Array, coarsen: Uint8Array | undefined): Int8Array {
    const { levels, maxLevel, minLevel } = this;
    // One more than the level that a cell should have at least; 0 if there is no such wish.
    let wishes: Uint8Array = new Uint8Array(levels.length);
    for (let cell = 0; cell < levels.length; cell++)
      if (refine[cell] === 1) wishes[cell] = 1 + (levels[cell]! < maxLevel ? levels[cell]! + 1 : levels[cell]!);
    if (this.buffer > 0) wishes = linksOf(this.cells).spread(wishes, this.buffer);
    const marks = new Int8Array(levels.length);
    for (let cell = 0; cell < levels.length; cell++) {
      const level = levels[cell]!;
      if (wishes[cell]! > level + 1) marks[cell] = Number(level < maxLevel);
      else if (wishes[cell]! <= level && level > minLevel && coarsen?.[cell] === 1) marks[cell] = -1;
    }
    return marks;
  }
}
