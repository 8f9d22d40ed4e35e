import {
  InputError,
  SHAPES,
  uprightsOf,
  type Shape,
  type Subelement,
  type TransitionCase,
  type TransitionScheme,
  type Triple,
} from '@coppice/scheme';
import { entryOf, touched } from '../arrays.js';
import { REFINE, WHOLE } from '../constants.js';
import { entityAt } from '../tables/entity-frames.js';
import type { Tables } from '../tables/tables.js';
import { SubcellMaker, type Template, type TemplateNumbers, type Templates } from '../tables/template.js';

/** A hex has twelve edges. */
const MASKS = 4096;
/** Added to a mask, it asks for the cone over the faces of that mask's fill. */
const CONE = MASKS;

/** The templates of one transition on one set of schemes. Each case is worked out once, and has a number. */
export class TemplateStore implements Templates {
  private readonly templates: Template[] = [];
  /** By number. */
  readonly cellCounts: number[] = [1];
  /** The most corners that any of their cells has. */
  mostCorners = 0;
  private readonly wholes: Template[] = [];
  private readonly makers: SubcellMaker[] = [];
  private readonly byMask: Int32Array;
  /** By type. */
  private readonly children: (readonly Subelement[])[] = [];
  /** By type and mask: what closure makes of it, or 0 if it was not asked yet. */
  private readonly closures: Int16Array[] = [];
  /** By type, the number for mask 0. It is WHOLE unless the transition cuts those leaves too. */
  private readonly plain: number[] = [];
  private readonly cutsByOrder = new Map<number, number>();
  private readonly cutNumbers = new Map<string, number>();
  private readonly cuts: (readonly Subelement[])[] = [];
  /** A trie, whose steps are (state, cut) and whose last states have a template. */
  private readonly steps = new Map<number, number>();
  private readonly byState = new Map<number, number>();

  constructor(
    readonly tables: Tables,
    readonly scheme: TransitionScheme,
  ) {
    this.byMask = new Int32Array(tables.types.length * 2 * MASKS);
  }

  /** Zeros, each wide enough for any mask, and for any number that `forMask` will give. */
  blankNumbers(leafCount: number): TemplateNumbers {
    const masks = this.tables.types.reduce(
      (sum, { shape }) => sum + 2 ** Math.max(shape.edges.length, shape.faces.length),
      0,
    );
    const fits = this.cellCounts.length + 2 * masks <= 2 ** 16;
    return touched(fits ? new Uint16Array(leafCount) : new Int32Array(leafCount));
  }

  /** A whole leaf has a template too, of one cell. */
  template(number: number, type: number): Template {
    if (number !== WHOLE) return this.templates[number]!;
    return (this.wholes[type] ??= this.make(type, [0], [wholeCell(this.tables.types[type]!.shape)], 0));
  }

  /** The mask that the transition wants in place of this one, or REFINE. */
  closed(type: number, mask: number): number {
    return ((this.closures[type] ??= new Int16Array(MASKS))[mask] ||= this.askClosure(type, mask));
  }

  /** The number of the template for a leaf with these hanging edges or faces, before it is cut further. */
  forMask(type: number, mask: number): number {
    if (mask === 0) return (this.plain[type] ??= this.fill(type, 0));
    return (this.byMask[2 * MASKS * type + mask] ||=
      mask < CONE ? this.fill(type, mask) : this.cone(type, mask - CONE));
  }

  /** The number of the template that joins the outer faces of a solid's fill to the leaf's centre. */
  coneFor(type: number, fill: number): number {
    return this.forMask(type, this.template(fill, type).key[0]! | CONE);
  }

  /** Whether `coneFor` makes one template of the other. Neither may be cut further. */
  isConeOf(cone: number, fill: number): boolean {
    return cone !== WHOLE && fill !== WHOLE && this.templates[cone]!.key[0] === this.templates[fill]!.key[0]! + CONE;
  }

  /** The number of the template that cuts each cell of another further. An order has three bits per corner. */
  forOrders(type: number, base: number, orders: ArrayLike<number>): number {
    const { cells, key } = this.template(base, type);
    let state = -1 - (base * 256 + type);
    for (let cell = 0; cell < cells.length; cell++) {
      const step = state * 65536 + this.cut(cells[cell]!.shape, orders[cell]!);
      state = this.steps.get(step) ?? entryOf(this.steps, step, () => this.steps.size);
    }
    return (
      this.byState.get(state) ??
      entryOf(this.byState, state, () => {
        const parts = cells.flatMap(({ shape: whole, vertices: outer, id }) =>
          this.cuts[this.cut(whole, orders[id]!)]!.map(({ shape, corners }) => ({
            shape,
            corners: corners.map((i) => outer[i]!),
          })),
        );
        if (parts.length === cells.length && base === WHOLE) return WHOLE;
        return this.add(
          this.make(type, [key[0]!, ...cells.map(({ id }) => orders[id]!)], parts, cells[0]!.transitionType),
        );
      })
    );
  }

  forKey(type: number, key: Int32Array): number {
    const base = this.forMask(type, key[0]!);
    return key.length === 1 ? base : this.forOrders(type, base, key.subarray(1));
  }

  private cut(shape: Shape, order: number): number {
    return (
      this.cutsByOrder.get(order * 8 + shape.id) ??
      entryOf(this.cutsByOrder, order * 8 + shape.id, () => {
        const parts = this.scheme.subdivide!(
          shape,
          shape.corners.map((_, corner) => (order >> (3 * corner)) & 7),
        );
        if (parts.some(({ points }) => points)) throw this.fault(`the cut of a ${shape.name} has points of its own`);
        this.check(parts, shape, shape.corners.length, `the cut of a ${shape.name}`);
        // Many orders give the same cells, listed in other ways. All must give one list, on every rank.
        const sorted = parts.map(({ shape: name, corners }) => ({
          shape: name,
          corners: isSimplex(name) ? corners.toSorted((a, b) => a - b) : corners,
        }));
        sorted.sort((a, b) => (a.corners.join() < b.corners.join() ? -1 : 1));
        return entryOf(this.cutNumbers, `${shape.id} ${JSON.stringify(sorted)}`, () => this.cuts.push(sorted) - 1);
      })
    );
  }

  private makerOf(type: number): SubcellMaker {
    return (this.makers[type] ??= new SubcellMaker(this.tables.types[type]!));
  }

  private caseOf(type: number, mask: number): TransitionCase {
    const { shape, scheme, localType } = this.tables.types[type]!;
    const uprights = this.tables.stacks[type]?.uprights ?? uprightsOf(scheme.rule, localType);
    const children = (this.children[type] ??= this.childrenOf(type));
    return { shape, mask, children, ...(uprights && { uprights }) };
  }

  private childrenOf(type: number): Subelement[] {
    const { tables } = this;
    const maker = this.makerOf(type);
    const centres = tables.types[type]!.shape.entities.length;
    const children = Array.from({ length: tables.childCount[type]! }, (_, child) => {
      const slot = tables.firstSlot[type]! + child;
      const points = tables.childCorners(slot) as Triple[];
      const shape = tables.types[tables.slotType[slot]!]!.shape.name;
      return { shape, points, corners: points.map((point) => maker.numberOf(point)) };
    });
    return children.every(({ corners }) => corners.every((corner) => corner < centres))
      ? children.map(({ shape, corners }) => ({ shape, corners }))
      : children.map(({ shape, points }) => ({ shape, corners: [...points.keys()], points }));
  }

  private askClosure(type: number, mask: number): number {
    const { tables, scheme } = this;
    const leaf = this.caseOf(type, mask);
    const closed = scheme.closure!(leaf);
    if (closed === 'refine') return REFINE;
    const { name, edges, faces, dimension } = leaf.shape;
    const ofFaces = scheme.hanging === 'face' && dimension === 3;
    const canHang = ofFaces ? 2 ** faces.length - 1 : (2 ** edges.length - 1) & ~tables.wholeEdges[type]!;
    if (closed === ((closed | mask) & canHang)) return closed;
    throw this.fault(
      `the closure of a ${name} with mask ${mask} is ${String(closed)}, not 'refine' or a mask that holds it`,
    );
  }

  private fill(type: number, mask: number): number {
    const { scheme } = this;
    const leaf = this.caseOf(type, mask);
    const { shape } = leaf;
    const cells = scheme.fill(leaf);
    const what = `the fill of a ${shape.name} with mask ${mask}`;
    this.check(cells, shape, shape.entities.length, what);
    if (mask === 0 && cells.length === 1 && cells[0]!.shape === shape.name) return WHOLE;
    const template = this.make(type, [mask], cells, scheme.transitionType?.(leaf) ?? mask);
    const volume = template.cells.reduce((sum, { volumeShare }) => sum + volumeShare, 0);
    if (Math.abs(volume - 1) > 1e-9) throw this.fault(`${what} has ${volume} times the leaf's volume`);
    return this.add(template);
  }

  private cone(type: number, mask: number): number {
    const { entities, faces } = this.tables.types[type]!.shape;
    const { cells } = this.template(this.forMask(type, mask), type);
    const isOuter = ({ within }: { within: readonly number[] }): boolean =>
      faces.some((face) =>
        within.every((entity) => entities[entity]!.corners.every((corner) => face.includes(corner))),
      );
    const cones = cells
      .flatMap(({ shape, corners, vertices }) =>
        shape.faces.map((face) => ({ within: face.map((i) => corners[i]!), facet: face.map((i) => vertices[i]!) })),
      )
      .filter(isOuter)
      .map(({ facet }): Subelement => ({
        shape: facet.length === 3 ? 'tet' : 'pyramid',
        corners: [...facet, entities.length - 1],
      }));
    return this.add(this.make(type, [mask + CONE], cones, cells[0]!.transitionType));
  }

  private check(cells: readonly Subelement[], outer: Shape, pointCount: number, what: string): void {
    for (const { shape: name, corners, points } of cells) {
      const shape = SHAPES.find((known) => known.name === name);
      const fits = shape?.dimension === outer.dimension && shape.corners.length === corners.length;
      const count = points?.length ?? pointCount;
      if (!fits || !corners.every((corner) => Number.isInteger(corner) && corner >= 0 && corner < count))
        throw this.fault(`${what} has a ${name} with the corners ${corners.join(', ')}`);
      const stray = points && corners.map((corner) => points[corner]!).find((point) => !isIn(outer, point));
      if (stray) throw this.fault(`${what} has the point [${String(stray)}], which is no point of the leaf`);
    }
  }

  fault(cause: string): InputError {
    return new InputError(`The transition "${this.scheme.name}" is faulty: ${cause}. Check it with the testkit.`);
  }

  private make(type: number, key: readonly number[], cells: readonly Subelement[], transitionType: number): Template {
    const maker = this.makerOf(type);
    const family = cells.map((cell, id) => maker.make(cell, id, transitionType));
    for (const cell of family) Object.assign(cell, { family });
    return { type, key, cells: family };
  }

  private add(template: Template): number {
    for (const { corners } of template.cells) this.mostCorners = Math.max(this.mostCorners, corners.length);
    this.templates[this.cellCounts.length] = template;
    return this.cellCounts.push(template.cells.length) - 1;
  }
}

const wholeCell = ({ name, corners }: Shape): Subelement => ({
  shape: name,
  corners: corners.map((_, corner) => corner),
});

const isIn = (shape: Shape, point: Triple): boolean =>
  [0, 1, 2].every((axis) => (axis < shape.dimension ? Number.isFinite(point[axis]) : point[axis] === 0)) &&
  entityAt(shape, point) >= 0;

/** Any order of a simplex's corners gives the same cell. */
const isSimplex = (name: string): boolean =>
  SHAPES.some((shape) => shape.name === name && shape.corners.length === shape.dimension + 1);

const stores = new WeakMap<Tables, WeakMap<TransitionScheme, TemplateStore>>();

/** Templates are kept from one transition to the next, until they grow too many. */
export function templateStore(tables: Tables, scheme: TransitionScheme): TemplateStore {
  const byScheme = entryOf(stores, tables, () => new WeakMap<TransitionScheme, TemplateStore>());
  if ((byScheme.get(scheme)?.cellCounts.length ?? Infinity) > 20_000)
    byScheme.set(scheme, new TemplateStore(tables, scheme));
  return byScheme.get(scheme)!;
}
