import type { Group } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import type { BasisTable } from '../bases/basis.js';
import type { CellValuesOptions } from '../cell-values.js';
import type { DiscontinuousSpace } from './discontinuous-space.js';
import { CELL_POINT, cellPatches, FACE_POINT, facePatches, WEIGHT, type FacePatch, type Patch } from './patches.js';

/** Where and when a flux is asked for. The object is reused. */
export interface FluxPoint {
  readonly x: number;
  readonly y: number;
  readonly z: number;
  readonly time: number;
  /** On a face, the unit normal from the inside to the outside. */
  readonly nx: number;
  readonly ny: number;
  readonly nz: number;
  /** The index of the cell; on a face, of the inside. */
  readonly cell: number;
  /** Whether the face, or within a cell the cell, is in a group of that name. */
  inGroup(name: string): boolean;
}

/** The equations ∂u/∂t + div F(u) = S(u). States have one number for each component, and `out` starts as zeros. */
export interface ConservationLaw extends CellValuesOptions {
  /** 1 by default. */
  readonly components?: number | undefined;
  /** Writes F: x, y, z for each component. */
  flux(u: Float64Array, at: FluxPoint, out: Float64Array): void;
  /** Writes the numerical flux along the normal, one number for each component. */
  faceFlux(inside: Float64Array, outside: Float64Array, at: FluxPoint, out: Float64Array): void;
  /** On the boundary, turns a copy of the state inside into the state outside. By default it stays. */
  boundary?(state: Float64Array, at: FluxPoint): void;
  source?(u: Float64Array, at: FluxPoint, out: Float64Array): void;
  /** The first component of each vector in the state. Vectors turn across periodic sides that a rotation joins. */
  readonly vectors?: readonly number[] | undefined;
}

class Place implements FluxPoint {
  x = 0.5;
  y = 0.5;
  z = 0.5;
  time = 0.5;
  nx = 0.5;
  ny = 0.5;
  nz = 0.5;
  cell = 0;
  groups: readonly Group[] = [];

  constructor(private readonly names: ReadonlySet<string>) {}

  inGroup(name: string): boolean {
    for (const group of this.groups) if (group.name === name) return true;
    if (this.names.has(name)) return false;
    throw new InputError(`The mesh has no group "${name}". It has: ${[...this.names].join(', ') || 'none'}.`);
  }

  moveTo({ cell, groups, points }: Patch, at: number): void {
    this.cell = cell;
    this.groups = groups;
    this.x = points[at]!;
    this.y = points[at + 1]!;
    this.z = points[at + 2]!;
  }
}

/** Multiplies the vectors in a state by a rotation, or by its transpose. They have one component for each dimension. */
function turn(
  state: Float64Array,
  vectors: readonly number[],
  size: number,
  matrix: Float64Array,
  back: boolean,
): void {
  for (const first of vectors) {
    const vector = state.slice(first, first + size);
    for (let i = 0; i < size; i++)
      state[first + i] = vector.reduce((sum, part, j) => sum + matrix[back ? 3 * j + i : 3 * i + j]! * part, 0);
  }
}

/** The weak form, summed point by point. */
class Residual {
  private readonly components: number;
  private readonly cells: Patch[];
  private readonly faces: FacePatch[];
  private readonly at: Place;
  private readonly inside: Float64Array;
  private readonly outside: Float64Array;
  private readonly flux: Float64Array;
  private readonly amounts: Float64Array;

  constructor(
    private readonly space: DiscontinuousSpace,
    private readonly law: ConservationLaw,
    options: CellValuesOptions,
  ) {
    const components = (this.components = law.components ?? 1);
    this.cells = cellPatches(space, options);
    this.faces = facePatches(space, options);
    this.at = new Place(new Set(space.cells.mesh.groups.map(({ name }) => name)));
    this.inside = new Float64Array(components);
    this.outside = new Float64Array(components);
    this.amounts = new Float64Array(components);
    this.flux = new Float64Array(3 * components);
  }

  sum(u: Float64Array, time: number, out: Float64Array): void {
    const { at } = this;
    at.time = time;
    at.nx = at.ny = at.nz = 0;
    for (const patch of this.cells) this.addCell(patch, u, out);
    for (const patch of this.faces) this.addFace(patch, u, out);
  }

  private addCell(patch: Patch, u: Float64Array, out: Float64Array): void {
    const { law, at, inside, flux, amounts, components } = this;
    const { cell, table, points } = patch;
    const { size, gradients } = table;
    const first = components * this.space.starts[cell]!;
    for (let q = 0, p = 0; p < points.length; q++, p += CELL_POINT) {
      at.moveTo(patch, p);
      this.evaluate(cell, table, q, u, inside);
      for (let i = 0; i < flux.length; i++) flux[i] = 0;
      law.flux(inside, at, flux);
      for (let c = 0, m = p + WEIGHT + 1; c < components; c++) {
        const x = flux[3 * c]!;
        const y = flux[3 * c + 1]!;
        const z = flux[3 * c + 2]!;
        const alongXi = points[m]! * x + points[m + 1]! * y + points[m + 2]! * z;
        const alongEta = points[m + 3]! * x + points[m + 4]! * y + points[m + 5]! * z;
        const alongZeta = points[m + 6]! * x + points[m + 7]! * y + points[m + 8]! * z;
        for (let k = 3 * q * size, end = k + 3 * size, row = first + c; k < end; k += 3, row += components)
          out[row]! += alongXi * gradients[k]! + alongEta * gradients[k + 1]! + alongZeta * gradients[k + 2]!;
      }
      if (law.source === undefined) continue;
      law.source(inside, at, amounts.fill(0));
      this.spread(cell, table, q, points[p + WEIGHT]!, out);
    }
  }

  private addFace(patch: FacePatch, u: Float64Array, out: Float64Array): void {
    const { law, at, inside, outside, amounts } = this;
    const { cell, neighbour, table, outerTable, points, rotation } = patch;
    const { dimension } = this.space.cells.mesh;
    for (let q = 0, p = 0; p < points.length; q++, p += FACE_POINT) {
      at.moveTo(patch, p);
      at.nx = points[p + WEIGHT + 1]!;
      at.ny = points[p + WEIGHT + 2]!;
      at.nz = points[p + WEIGHT + 3]!;
      this.evaluate(cell, table, q, u, inside);
      if (neighbour >= 0) this.evaluate(neighbour, outerTable, q, u, outside);
      else {
        outside.set(inside);
        law.boundary?.(outside, at);
      }
      if (rotation && law.vectors) turn(outside, law.vectors, dimension, rotation, false);
      for (let c = 0; c < amounts.length; c++) amounts[c] = 0;
      law.faceFlux(inside, outside, at, amounts);
      this.spread(cell, table, q, -points[p + WEIGHT]!, out);
      if (rotation && law.vectors) turn(amounts, law.vectors, dimension, rotation, true);
      if (neighbour >= 0) this.spread(neighbour, outerTable, q, points[p + WEIGHT]!, out);
    }
  }

  private evaluate(cell: number, { size, values }: BasisTable, q: number, u: Float64Array, state: Float64Array): void {
    const { components } = this;
    for (let c = 0, first = components * this.space.starts[cell]!; c < components; c++) {
      let sum = 0;
      for (let k = q * size, row = first + c; k < (q + 1) * size; k++, row += components) sum += u[row]! * values[k]!;
      state[c] = sum;
    }
  }

  /** Adds `amounts` times the weight times each basis function. */
  private spread(cell: number, { size, values }: BasisTable, q: number, weight: number, out: Float64Array): void {
    const { components, amounts } = this;
    for (let c = 0, first = components * this.space.starts[cell]!; c < components; c++) {
      const amount = weight * amounts[c]!;
      for (let k = q * size, row = first + c; k < (q + 1) * size; k++, row += components)
        out[row]! += amount * values[k]!;
    }
  }
}

/**
 * The discontinuous Galerkin form of a conservation law, as a function that gives du/dt for a vector u, whose copies of
 * ghosts must be up to date. Its own are, so sums of such vectors need no exchange. The geometry is worked out once.
 * This and the function are collective.
 */
export function timeDerivative(
  space: DiscontinuousSpace,
  law: ConservationLaw,
): (u: Float64Array, time?: number, out?: Float64Array) => Float64Array {
  if (space.continuous) throw new InputError('A conservation law needs a discontinuous space.');
  const { geometry, dimension } = space.cells.mesh;
  // On curved cells the rule must integrate the metric terms exactly, or a uniform state would not stay so.
  const metric = geometry === undefined ? 0 : (dimension - 1) * space.geometryOrder - 1;
  const residual = new Residual(space, law, { degree: law.degree ?? ((order) => order + Math.max(order, metric)) });
  const length = (law.components ?? 1) * space.count;
  return (u, time = 0, out = new Float64Array(length)) => {
    if (u.length !== length || out.length !== length || out === u)
      throw new InputError(`The state and its derivative must be two vectors of ${length} numbers.`);
    residual.sum(u, time, out.fill(0));
    space.solveMass(out);
    space.share(out);
    return out;
  };
}
