import type { Cell, CoarseMesh, Face } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { formatPoint } from '../cell-map.js';
import { CellValues, type CellValuesOptions } from '../cell-values.js';
import { ContinuousSpace, writeValues, type Boundary, type PointValues } from '../continuous/continuous-space.js';
import { FaceValues } from '../face-values.js';
import { placesOfMarks } from '../shared-rows.js';
import type { Space } from '../space.js';
import { Assembler } from './assembler.js';
import { CellIntegrals } from './cell-integrals.js';
import { FaceIntegrals, type BilinearFaceForm, type LinearFaceForm } from './face-forms.js';
import type { BilinearForm, LinearForm } from './forms.js';
import type { SparseMatrix } from './sparse-matrix.js';
import { SystemSolver, type Solution, type SolveOptions } from './system-solver.js';

/** Where a form is integrated, by default over all cells, and how well. */
export interface IntegralOptions extends CellValuesOptions {
  /** Only over the cells in a region of this name, or those that pass a test. */
  readonly region?: string | ((cell: Cell) => boolean) | undefined;
  /** Over these faces, and not over cells. A group may have inner faces. */
  readonly boundary?: Boundary | undefined;
}

/** The equations a(u, v) = l(v) for all v of a space, where some values of u may be fixed. All ranks make the same calls. */
export class LinearSystem {
  readonly components: number;
  /** This rank's share of a. Rows belong to test functions. Fixed entries keep their rows and columns. */
  readonly matrix: SparseMatrix;
  /** This rank's share of l. Fill it with 0 to solve for another load with the same matrix. */
  readonly load: Float64Array;
  private readonly assembler: Assembler;
  private readonly isFixed: Uint8Array;
  private readonly fixedValues: Float64Array;
  private coordinates: Float64Array | undefined;
  private solver: SystemSolver | undefined;
  /** Whether this rank has changed the matrix, or which entries are fixed, since the solver was made. */
  private hasChanged = true;

  /** Collective. */
  constructor(
    readonly space: Space,
    { components = 1 }: { readonly components?: number | undefined } = {},
  ) {
    if (!Number.isInteger(components) || components < 1)
      throw new InputError(`A function cannot have ${components} components. Give a whole number, 1 or more.`);
    this.components = components;
    this.assembler = new Assembler(space, components);
    this.matrix = this.assembler.matrix;
    this.load = new Float64Array(components * space.count);
    [this.isFixed, this.fixedValues] = [new Uint8Array(this.load.length), this.load.slice()];
  }

  /** Adds an integral to a. */
  addMatrix(form: BilinearForm, options: IntegralOptions = {}): this {
    return this.integrate(options, (integrals, cell) => {
      integrals.matrix(form, cell);
      this.addBlock(cell.index, cell.index, integrals.result);
    });
  }

  /** Adds an integral to l. */
  addLoad(form: LinearForm, options: IntegralOptions = {}): this {
    return this.integrate(options, (integrals, cell) => {
      integrals.vector(form, cell);
      this.space.scatter(cell.index, integrals.result, this.load, this.components);
    });
  }

  /** Adds to a an integral over the faces between the cells of a discontinuous space, or over a boundary. */
  addFaceMatrix(form: BilinearFaceForm, options: Omit<IntegralOptions, 'region'> = {}): this {
    return this.overFaces(options, (integrals, face) =>
      integrals.matrix(form, face, (rowCell, columnCell, block) => this.addBlock(rowCell, columnCell, block)),
    );
  }

  /** Adds such an integral to l. */
  addFaceLoad(form: LinearFaceForm, options: Omit<IntegralOptions, 'region'> = {}): this {
    return this.overFaces(options, (integrals, face) =>
      integrals.vector(form, face, (cell, sums) => this.space.scatter(cell, sums, this.load, this.components)),
    );
  }

  /**
   * Adds a dense block to a, with a row for each coefficient of the first cell and a column for each of the second. In a
   * discontinuous space they may be neighbours across a face, and the rows of a ghost are left to its owner.
   */
  addBlock(rowCell: number, columnCell: number, block: Float64Array): void {
    const { starts } = this.space.cellRows;
    const rows = starts[rowCell + 1]! - starts[rowCell]!;
    const columns = starts[columnCell + 1]! - starts[columnCell]!;
    if (!(block.length >= this.components * this.components * rows * columns))
      throw new InputError(`A block of ${block.length} numbers does not fit cells ${rowCell} and ${columnCell}.`);
    this.hasChanged = true;
    this.assembler.add(rowCell, columnCell, block);
  }

  /** Gives u these values at the nodes of a group or of a boundary, or only one of its components. The last call wins. */
  fix(
    where: Boundary,
    values: number | ArrayLike<number> | PointValues,
    { component }: { readonly component?: number | undefined } = {},
  ): this {
    const { space, components } = this;
    if (!(space instanceof ContinuousSpace))
      throw new InputError('A discontinuous space has no nodes to fix. Put the condition into the weak form.');
    if (component !== undefined && !(Number.isInteger(component) && component >= 0 && component < components))
      throw new InputError(`There is no component ${component}. Use 0 to ${components - 1}.`);
    const coordinates = (this.coordinates ??= space.coordinates());
    const found = new Float64Array(component === undefined ? components : 1);
    const valuesAt = typeof values === 'function' ? values : () => values;
    for (const row of space.rowsOn(where)) {
      writeValues(valuesAt, coordinates.subarray(3 * row), found);
      found.forEach((value, i) => {
        if (!Number.isFinite(value))
          throw new InputError(`The fixed value at ${formatPoint(coordinates.subarray(3 * row))} is ${value}.`);
        const entry = components * row + (component ?? i);
        this.hasChanged ||= this.isFixed[entry] === 0;
        [this.isFixed[entry], this.fixedValues[entry]] = [1, value];
      });
    }
    return this;
  }

  /**
   * Solves by conjugate gradients, or by GMRES if the matrix is not symmetric, with multigrid. The matrix must be
   * positive definite. The solver is kept until the matrix, or the set of fixed entries, changes. Collective.
   */
  solve(options: SolveOptions = {}): Solution {
    const { space, load } = this;
    const values = options.guess?.slice() ?? new Float64Array(load.length);
    if (values.length !== load.length)
      throw new InputError(`The guess has ${values.length} numbers, but a vector of this system has ${load.length}.`);
    const hasChanged = space.cells.communicator.allReduce(Float64Array.of(Number(this.hasChanged)), 'max')[0] === 1;
    const fixed = placesOfMarks(this.isFixed);
    if (hasChanged) [this.solver, this.hasChanged] = [new SystemSolver(space, this.matrix, fixed), false];
    for (const entry of fixed) values[entry] = this.fixedValues[entry]!;
    return this.solver!.improve(
      values,
      this.reactions(values).map((excess) => -excess),
      options,
    );
  }

  /**
   * a(u, v) - l(v) for each basis function v. For a solution this is 0, except at the fixed entries, where it is the
   * force that holds them. Collective.
   */
  reactions(values: Float64Array): Float64Array {
    const { load } = this;
    if (values.length !== load.length)
      throw new InputError(`A vector of this system has ${load.length} numbers, not ${values.length}.`);
    const excess = new Float64Array(load.length);
    this.matrix.multiply(values, excess);
    for (let i = 0; i < excess.length; i++) excess[i]! -= load[i]!;
    this.space.sum(excess);
    return excess;
  }

  private integrate(options: IntegralOptions, add: (integrals: CellIntegrals, cell: Cell) => void): this {
    const { space, components } = this;
    const { region, boundary } = options;
    const { mesh } = space.cells;
    checkGroup(mesh, region, 'region');
    checkGroup(mesh, boundary, 'group of faces');
    const isIn = (cell: Cell): boolean =>
      region === undefined || (typeof region === 'string' ? cell.inGroup(region) : region(cell));
    if (boundary === undefined) {
      const values = new CellValues(space, options);
      const integrals = new CellIntegrals(values, undefined, components);
      space.cells.forEachCell((cell) => {
        if (!isIn(cell)) return;
        values.enter(cell);
        add(integrals, cell);
      });
      return this;
    }
    const values = new FaceValues(space, options);
    const integrals = new CellIntegrals(values.inside, values.normal, components);
    this.forEachFaceOn(boundary, (face) => {
      if (!isIn(face.cellSide())) return;
      values.enter(face);
      add(integrals, face.cellSide());
    });
    return this;
  }

  private overFaces(options: IntegralOptions, add: (integrals: FaceIntegrals, face: Face) => void): this {
    const { space } = this;
    const { boundary } = options;
    checkGroup(space.cells.mesh, boundary, 'group of faces');
    const integrals = new FaceIntegrals(new FaceValues(space, options), this.components);
    if (boundary !== undefined) this.forEachFaceOn(boundary, (face) => add(integrals, face));
    else if (space.continuous) throw new InputError('Terms on the faces between cells need a discontinuous space.');
    else space.cells.forEachFace((face) => face.neighbour >= 0 && add(integrals, face));
    return this;
  }

  private forEachFaceOn(boundary: Boundary, visit: (face: Face) => void): void {
    const isNamed = typeof boundary === 'string';
    const isOn = (face: Face): boolean => boundary === true || (isNamed ? face.inGroup(boundary) : boundary(face));
    this.space.cells.forEachBoundaryFace((face) => !face.periodic && isOn(face) && visit(face), {
      taggedInner: isNamed,
    });
  }
}

/** An integral over a group of the wrong dimension would be 0 without a word. */
function checkGroup({ groups, dimension, mixed }: CoarseMesh, name: unknown, kind: 'region' | 'group of faces'): void {
  const names = groups
    .filter((group) => mixed || group.dimension === dimension - Number(kind !== 'region'))
    .map((group) => group.name);
  if (typeof name !== 'string' || names.includes(name)) return;
  throw new InputError(
    `The mesh has no ${kind} "${name}". ${names.length === 0 ? 'It has none' : `Use one of: ${names.join(', ')}`}.`,
  );
}
