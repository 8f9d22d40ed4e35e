import { SHAPES } from '@coppice/scheme';
import type { CellType } from '../cell-types/cell-type.js';
import { product } from './hdf5/hdf5-file.js';
import type { GroupHead, ModelBuilder } from './model-builder.js';

/** By dimension: the vertex, line, quad and hex, with corners in z-order. */
const BOXES = ['vertex', 'line', 'quad', 'hex'].map((name): CellType => {
  const shape = SHAPES.find((each) => each.name === name)!;
  return { shape, nodes: shape.corners.length, corners: shape.corners.map((_, i) => i) };
});

/** Calls `visit` with each index from `low` up to and with `high`, the first running fastest. It reuses the array. */
export function forEachIndex(low: readonly number[], high: readonly number[], visit: (index: number[]) => void): void {
  const index = [...low];
  for (let left = product(low.map((from, axis) => Math.max(0, high[axis]! - from + 1))); left > 0; left--) {
    visit(index);
    for (let axis = 0; axis < index.length && ++index[axis]! > high[axis]!; axis++) index[axis] = low[axis]!;
  }
}

/** Where an index lies in an array of these sizes, whose first index runs fastest. */
export const placeIn = (sizes: readonly number[], index: readonly number[]): number =>
  index.reduceRight((place, each, axis) => place * sizes[axis]! + each, 0);

/** A structured block of points, made into lines, quads or hexes. All indices count from 0. */
export class StructuredBlock {
  /** Its elements, with the first index running fastest. */
  readonly cells: Int32Array;
  readonly cellSizes: readonly number[];

  constructor(
    private readonly model: ModelBuilder,
    private readonly sizes: readonly number[],
    private readonly vertices: Int32Array,
  ) {
    this.cellSizes = sizes.map((size) => Math.max(1, size - 1));
    this.cells = new Int32Array(product(this.cellSizes));
    let cell = 0;
    const [low, high] = [sizes.map(() => 0), sizes.map((size) => size - 1)];
    this.forEachBox(low, high, (type) => (this.cells[cell++] = model.addElement(type, cell, true)));
  }

  /** Puts what lies between two points in a group: cells, faces, edges or a vertex. */
  addToGroup(head: GroupHead, low: readonly number[], high: readonly number[]): void {
    const { model, cells, cellSizes } = this;
    const dimension = this.sizes.filter((size) => size > 1).length;
    model.mesh.spend(product(low.map((from, axis) => high[axis]! - from + 1)));
    this.forEachBox(low, high, (type, index) => {
      const inside = index.map((each, axis) => Math.min(each, cellSizes[axis]! - 1));
      const cell = cells[placeIn(cellSizes, inside)]!;
      if (type.shape.dimension === dimension - 1) model.addSideToGroup(head, type, cell);
      else model.addToGroup(head, [type.shape.dimension === dimension ? cell : model.addElement(type, 0, false)]);
    });
  }

  /** Puts the nodes of each box between two points in `mesh.nodes`. */
  private forEachBox(
    low: readonly number[],
    high: readonly number[],
    visit: (type: CellType, index: number[]) => void,
  ): void {
    const { sizes, vertices } = this;
    const { nodes } = this.model.mesh;
    const axes = [...low.keys()].filter((axis) => high[axis]! > low[axis]!);
    const type = BOXES[axes.length]!;
    const steps = type.corners.map((corner) =>
      axes.reduce((sum, axis, bit) => sum + ((corner >> bit) & 1) * product(sizes.slice(0, axis)), 0),
    );
    const last = high.map((to, axis) => (axes.includes(axis) ? to - 1 : to));
    forEachIndex(low, last, (index) => {
      const first = placeIn(sizes, index);
      for (let corner = 0; corner < steps.length; corner++) nodes[corner] = vertices[first + steps[corner]!]!;
      visit(type, index);
    });
  }
}
