import type { Cell } from '@coppice/kernel';
import { cellsOf, type NodeField } from '../field.js';
import { ElementMap, gaussSamples, mostNodes, type Sample } from './element-map.js';

/** A scalar node field within one cell. */
export class Element {
  readonly values: Float64Array;
  /** At the last point visited. */
  readonly gradient = new Float64Array(3);
  private readonly map = new ElementMap();

  constructor(private readonly field: NodeField) {
    this.values = new Float64Array(mostNodes(cellsOf(field).mesh.dimension, field.nodes.order));
  }

  /** Takes up the values at a local cell's nodes, and returns the cell's Gauss points. */
  load(cell: Cell): readonly Sample[] {
    const { cellStarts, cellNodes, order } = this.field.nodes;
    for (let first = cellStarts[cell.index]!, at = first; at < cellStarts[cell.index + 1]!; at++)
      this.values[at - first] = this.field.values[cellNodes[at]!]!;
    return gaussSamples(cell.shapeId, order);
  }

  /** Sets `gradient`, and returns the volume per unit of the reference shape's at that point. */
  measureAt(cell: Cell, sample: Sample): number {
    this.map.moveTo(cell.shapeId, cell.corners, sample.cornerSlopes);
    this.map.gradient(this.values, sample.values.length, sample.slopes, this.gradient);
    return this.map.measure;
  }

  valueAt({ values: weights }: Sample): number {
    let rise = 0;
    for (let node = 1; node < weights.length; node++) rise += weights[node]! * (this.values[node]! - this.values[0]!);
    return this.values[0]! + rise;
  }
}

/** The mean of a scalar node field over each cell, and x, y, z of its mean gradient. */
export function cellMeans(field: NodeField): { means: Float64Array; slopes: Float64Array } {
  const { cells } = field.nodes;
  const [means, slopes] = [new Float64Array(cells.cellCount), new Float64Array(3 * cells.cellCount)];
  const element = new Element(field);
  cells.forEachCell((cell) => {
    const { index } = cell;
    let volume = 0;
    for (const sample of element.load(cell)) {
      const share = sample.weight * element.measureAt(cell, sample);
      volume += share;
      means[index]! += share * (element.valueAt(sample) - element.values[0]!);
      for (let axis = 0; axis < 3; axis++) slopes[3 * index + axis]! += share * element.gradient[axis]!;
    }
    means[index] = element.values[0]! + means[index]! / volume;
    for (let axis = 0; axis < 3; axis++) slopes[3 * index + axis]! /= volume;
  });
  return { means, slopes };
}
