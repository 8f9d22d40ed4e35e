import {
  InputError,
  MAX_LEVEL,
  SHAPES,
  cellVolume,
  lagrangeBasis,
  shapeNamed,
  type ElementScheme,
  type Shape,
} from '@coppice/scheme';
import { apply, compose, cubeCorner, determinant, frameThrough, invert, mean } from './affine.js';
import { IDENTITY, type Affine, type Point } from './affine.js';
import { cornerPoints } from './entity-frames.js';
import { fanCorner, stackTypeOf, type StackType } from './stack-tables.js';

/** The most element types that the schemes of one mesh may have together. */
const MAX_TYPES = 256;

/** An element type, numbered across all schemes of a mesh. */
export interface TypeInfo {
  readonly scheme: ElementScheme;
  /** Its number in its own scheme. */
  readonly localType: number;
  readonly shape: Shape;
  /** From the shape's reference coordinates to the element's cube. */
  readonly frame: Affine;
  readonly mirrored: boolean;
  /** Its volume when its cube is that of the root, over the root's. */
  readonly volumeShare: number;
  /** x, y, z of each corner in the element's cube. */
  readonly cubeCorners: Float64Array;
  /** x, y, z of the sides of an element's cube at each level. */
  readonly sizes: Float64Array;
}

/**
 * The rules of several schemes as one set of flat arrays. A slot is one line of a rule: a parent type with a child id.
 * Each type has one more slot, in which it stands as a root.
 */
export class TypeTables {
  readonly types: TypeInfo[] = [];
  /** The highest of any scheme. */
  readonly dimension: number;
  /** Whether some scheme has a lower one. */
  readonly mixed: boolean;
  /**
   * By type: how many of its entities other elements may share. That is all but the inside, unless it is a shell or a
   * beam among cells of a higher dimension: then its inside may be their face or edge.
   */
  readonly sharedEntities: Uint8Array;
  /** By scheme. */
  readonly rootTypes: number[] = [];
  readonly childCount: Uint8Array;
  readonly firstSlot: Int32Array;
  readonly shapeOfType: Uint8Array;
  /** x, y, z of the mean of each type's corners, in its cube. */
  readonly centres: Float64Array;
  /** The root slot of type t is `firstRootSlot + t`. */
  readonly firstRootSlot: number;
  readonly slotType: Uint8Array;
  readonly slotParent: Uint8Array;
  readonly slotChild: Uint8Array;
  readonly slotIsLast: Uint8Array;
  readonly slotChildCount: Uint8Array;
  /** The slot of the first child of an element in this slot. */
  readonly slotBelow: Int32Array;
  /** x, y, z of the child's subcube. */
  readonly slotSubcube: Float64Array;
  /** From the child's reference coordinates to its parent's. */
  readonly slotFrames: Affine[] = [];
  /** By type; undefined outside wall layers. */
  readonly stacks: readonly (StackType | undefined)[];
  readonly hasStacks: boolean;
  private readonly weights: Float64Array[] = [];
  private readonly inverses: Affine[] = [];

  constructor(readonly schemes: readonly ElementScheme[]) {
    const firstTypes = schemes.map((scheme) => this.addTypes(scheme));
    if (this.types.length > MAX_TYPES) {
      const names = schemes.map(({ name }) => name).join(', ');
      throw new InputError(`The schemes ${names} have ${this.types.length} types together; the limit is ${MAX_TYPES}.`);
    }
    this.dimension = Math.max(...schemes.map(({ shape }) => shape.dimension));
    this.mixed = schemes.some(({ shape }) => shape.dimension < this.dimension);
    this.sharedEntities = Uint8Array.from(
      this.types,
      ({ shape }) => shape.entities.length - Number(shape.dimension === this.dimension),
    );
    const childrenOf = ({ scheme, localType }: TypeInfo) => scheme.rule.children[localType]!;
    this.childCount = Uint8Array.from(this.types, (type) => childrenOf(type).length);
    this.shapeOfType = Uint8Array.from(this.types, ({ shape }) => shape.id);
    this.centres = Float64Array.from(this.types.flatMap(({ shape, frame }) => apply(frame, mean(cornerPoints(shape)))));
    this.stacks = this.types.map(stackTypeOf);
    this.hasStacks = this.stacks.some((stack) => stack !== undefined);
    this.firstSlot = new Int32Array(this.types.length);
    const slots: { type: number; parentType: number; child: number; last: boolean; subcube: Point }[] = [];
    this.types.forEach((parent, parentType) => {
      this.firstSlot[parentType] = slots.length;
      const [sx, sy] = parent.scheme.rule.splits as [number, number];
      const toParent = invert(parent.frame);
      childrenOf(parent).forEach(([cube, localType], child, family) => {
        const type = firstTypes[schemes.indexOf(parent.scheme)]! + localType;
        const subcube = [cube % sx, Math.floor(cube / sx) % sy, Math.floor(cube / (sx * sy))];
        const shrink = (point: Point): Point => point.map((value, axis) => value / parent.scheme.rule.splits[axis]!);
        const intoSubcube = { origin: shrink(subcube), axes: IDENTITY.axes.map(shrink) };
        const { stack, rule } = parent.scheme;
        const inFan = (corner: Point): Point => fanCorner(stack!.apex!, subcube, rule.splits, corner);
        this.slotFrames.push(
          stack?.apex === undefined
            ? compose(toParent, compose(intoSubcube, this.types[type]!.frame))
            : frameThrough(parent.shape, cornerPoints(parent.shape).map(inFan)),
        );
        slots.push({ type, parentType, child, last: child === family.length - 1, subcube });
      });
    });
    this.firstRootSlot = slots.length;
    this.types.forEach((_, type) => slots.push({ type, parentType: type, child: 0, last: true, subcube: [0, 0, 0] }));
    this.slotType = Uint8Array.from(slots, ({ type }) => type);
    this.slotParent = Uint8Array.from(slots, ({ parentType }) => parentType);
    this.slotChild = Uint8Array.from(slots, ({ child }) => child);
    this.slotIsLast = Uint8Array.from(slots, ({ last }) => Number(last));
    this.slotChildCount = this.slotType.map((type) => this.childCount[type]!);
    this.slotBelow = Int32Array.from(slots, ({ type }) => this.firstSlot[type]!);
    this.slotSubcube = Float64Array.from(slots.flatMap(({ subcube }) => subcube));
  }

  /** The corners of the child in a slot, in its parent's reference coordinates. */
  childCorners(slot: number): Point[] {
    return cornerPoints(this.types[this.slotType[slot]!]!.shape).map((point) => apply(this.slotFrames[slot]!, point));
  }

  /** From a parent's reference coordinates to those of the child in a slot. */
  toChild(slot: number): Affine {
    return (this.inverses[slot] ??= invert(this.slotFrames[slot]!));
  }

  /** Row i holds the weights that make corner i of the child from its parent's corners. */
  cornerWeights(slot: number): Float64Array {
    return (this.weights[slot] ??= this.weighCorners(slot));
  }

  private weighCorners(slot: number): Float64Array {
    const basis = lagrangeBasis(this.shapeOfType[this.slotParent[slot]!]!, 1);
    const corners = this.childCorners(slot);
    const weights = new Float64Array(corners.length * basis.count);
    corners.forEach(([xi, eta, zeta], row) => basis.values(xi!, eta!, zeta!, weights.subarray(row * basis.count)));
    return weights;
  }

  private addTypes(scheme: ElementScheme): number {
    const first = this.types.length;
    const { types, splits, rootType } = scheme.rule;
    const sizes = Float64Array.from({ length: 3 * (MAX_LEVEL + 1) }, (_, i) => splits[i % 3]! ** -Math.floor(i / 3));
    const rootVolume = cellVolume(scheme.shape.id, Float64Array.from(cornerPoints(SHAPES[scheme.shape.id]!).flat()));
    types.forEach((type, localType) => {
      const shape = shapeNamed(type.shape);
      const corners = type.corners.map(cubeCorner);
      const frame = frameThrough(shape, corners);
      const cubeCorners = Float64Array.from(corners.flat());
      const volumeShare = cellVolume(shape.id, cubeCorners) / rootVolume;
      const mirrored = determinant(frame) < 0;
      this.types.push({ scheme, localType, shape, frame, mirrored, volumeShare, cubeCorners, sizes });
    });
    this.rootTypes.push(first + rootType);
    return first;
  }
}
