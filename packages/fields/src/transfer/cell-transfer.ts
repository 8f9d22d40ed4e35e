import { CellChanges, type BlockVisitor, type Cell, type CellMesh } from '@coppice/kernel';
import type { CellField } from '../field.js';
import { BlockSide, findTwins } from './block.js';
import { RuleBlocks } from './rule-blocks.js';
import type { TransferRule } from './rule.js';
import { SLOPE_SIZE, findSlopes } from './slopes.js';

/** Volumes that differ by less than this share differ by rounding. Scaling by it would only spoil constants. */
const ROUNDING = 1e-13;
/** From this many cells on, a row is copied faster by a call than by a loop. */
const LONG_ROW = 128;

export interface CellRule {
  readonly linear: boolean;
  readonly limiter: boolean;
  readonly conservative: boolean;
  /** A user's rule, which has the last word. */
  readonly custom?: TransferRule | undefined;
}

/** The fewest new cells for which a block needs a slope. To keep the integral, a lone cell must take the mean. */
const fewestTilted = ({ conservative }: CellRule): number => (conservative ? 2 : 1);

/** One field on its way, in the numbering of the runs. */
class Cargo {
  readonly to: Float64Array;

  constructor(
    readonly components: number,
    readonly from: Float64Array,
    readonly slopes: Float64Array | undefined,
    targetCount: number,
  ) {
    this.to = new Float64Array(components * targetCount);
  }
}

/** In each block, the new cells share the mean of the old ones, tilted by their mean slope about the common centroid. */
class CellTransfer implements BlockVisitor {
  private readonly source: BlockSide;
  private readonly target: BlockSide;
  /** How many source cells before this block have a slope. */
  private sloped = 0;
  private sourceVolume = 0;
  private scale = 1;

  constructor(
    private readonly cargoes: readonly Cargo[],
    private readonly rule: CellRule,
    private readonly dimension: number,
    transitioned: boolean,
    private readonly custom: RuleBlocks | undefined,
  ) {
    const placed = transitioned || custom !== undefined;
    this.source = new BlockSide(placed || (rule.linear && !rule.conservative));
    this.target = new BlockSide(placed || rule.linear);
  }

  keep(source: number, target: number, count: number): void {
    for (const { components, from, to } of this.cargoes) {
      if (count >= LONG_ROW) {
        to.set(from.subarray(source * components, (source + count) * components), target * components);
        continue;
      }
      const shift = (source - target) * components;
      for (let at = target * components, end = at + count * components; at < end; at++) to[at] = from[at + shift]!;
    }
  }

  addSource(cell: Cell): void {
    this.source.add(cell);
    this.custom?.source.add(cell);
  }

  addTarget(cell: Cell): void {
    this.target.add(cell);
    this.custom?.target.add(cell);
  }

  finish(): void {
    const { source, target, custom } = this;
    if (source.hasSubelements || target.hasSubelements) {
      findTwins(source, target, this.dimension);
      for (let i = 0; i < target.count; i++)
        if (target.twins[i]! >= 0) this.keep(source.first + target.twins[i]!, target.first + i, 1);
    }
    custom?.source.close(source);
    custom?.target.close(target);
    const tilted = this.rule.linear && target.count >= fewestTilted(this.rule);
    this.sourceVolume = source.openVolume();
    if (this.sourceVolume > 0) {
      // Children do not fill a curved parent, nor subelements a leaf whose warped face they cut into triangles.
      const ratio = this.sourceVolume / target.openVolume();
      this.scale = this.rule.conservative && Math.abs(ratio - 1) > ROUNDING ? ratio : 1;
      if (tilted) target.centreOn(this.rule.conservative ? target : source);
      for (const cargo of this.cargoes) {
        for (let component = 0; component < cargo.components; component++) {
          if (tilted) this.tilt(cargo, component);
          else this.level(cargo, component);
        }
      }
      custom?.fill(this.cargoes);
    }
    if (tilted) this.sloped += source.count;
    source.clear();
    target.clear();
    custom?.clear();
  }

  private mean({ components, from }: Cargo, component: number): number {
    const { first, count, twins, volumes } = this.source;
    if (count === 1) return from[first * components + component]!;
    let sum = 0;
    let low = Infinity;
    let high = -Infinity;
    for (let i = 0; i < count; i++) {
      if (twins[i]! >= 0) continue;
      const value = from[(first + i) * components + component]!;
      sum += volumes[i]! * value;
      if (value < low) low = value;
      if (value > high) high = value;
    }
    return Math.min(high, Math.max(low, sum / this.sourceVolume));
  }

  private level(cargo: Cargo, component: number): void {
    const { first, count, twins } = this.target;
    const value = this.scale * this.mean(cargo, component);
    for (let i = 0; i < count; i++) if (twins[i]! < 0) cargo.to[(first + i) * cargo.components + component] = value;
  }

  private tilt(cargo: Cargo, component: number): void {
    const { source, scale } = this;
    const { components, to } = cargo;
    const slopes = cargo.slopes!;
    const mean = this.mean(cargo, component);
    let x = 0;
    let y = 0;
    let z = 0;
    let low = mean;
    let high = mean;
    for (let i = 0; i < source.count; i++) {
      if (source.twins[i]! >= 0) continue;
      const at = SLOPE_SIZE * ((this.sloped + i) * components + component);
      const share = source.volumes[i]! / this.sourceVolume;
      x += share * slopes[at]!;
      y += share * slopes[at + 1]!;
      z += share * slopes[at + 2]!;
      low = Math.min(low, slopes[at + 3]!);
      high = Math.max(high, slopes[at + 4]!);
    }
    if (!this.rule.limiter) {
      low = -Infinity;
      high = Infinity;
    }
    const { first, count, twins, centroids } = this.target;
    // The limiter of Barth and Jespersen, taken at the new centroids.
    let factor = 1;
    for (let i = 0, at = first * components + component; i < count; i++, at += components) {
      if (twins[i]! >= 0) continue;
      const rise = (to[at] = x * centroids[3 * i]! + y * centroids[3 * i + 1]! + z * centroids[3 * i + 2]!);
      if (mean + factor * rise > high) factor = (high - mean) / rise;
      else if (mean + factor * rise < low) factor = (low - mean) / rise;
    }
    for (let i = 0, at = first * components + component; i < count; i++, at += components)
      if (twins[i]! < 0) to[at] = scale * Math.min(high, Math.max(low, mean + factor * to[at]!));
  }
}

/** Moves fields that share their cells. Each block is worked out on one rank, so the ranks leave no trace. Collective. */
export function transferCellFields(fields: readonly CellField[], cells: CellMesh, rule: CellRule): CellField[] {
  const changes = new CellChanges(fields[0]!.cells, cells, true);
  const { source, target } = changes;
  const slopes = rule.linear ? findSlopes(fields, changes, fewestTilted(rule)) : [];
  const cargoes = fields.map(
    ({ components, values }, i) => new Cargo(components, source.fetch(values), slopes[i], target.cellCount),
  );
  const transitioned = source.leafCells !== undefined || target.leafCells !== undefined;
  const custom = rule.custom && new RuleBlocks(rule.custom, fields, changes);
  changes.forEachBlock(new CellTransfer(cargoes, rule, cells.mesh.dimension, transitioned, custom));
  return fields.map(({ name, components }, i) => ({
    name,
    components,
    values: target.giveBack(cargoes[i]!.to),
    cells,
  }));
}
