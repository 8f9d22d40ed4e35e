import { SHAPES, type Stack } from '@coppice/scheme';
import type { CoarseMesh } from '../coarse-mesh.js';
import { distanceBetween } from '../topology/straight-cells.js';
import { passageFrom } from './columns.js';
import type { Stacks } from './find-stacks.js';

/** The two spokes of a fan's triangle differ in length by this factor at most. */
const SPOKE_RATIO = 2;
/** In a sliver, the next edge is this many times as long as the short one. */
const SLIVER = 3;
/** A fill of a rectangle has an angle of over 150 degrees if its sides are in this ratio or more. */
const NARROW = 7.5;

/** In triangles and prisms, edge i of the first triangle lies opposite corner i. */
const hasTriangle = (shape: number): boolean => SHAPES[shape]!.name === 'triangle' || SHAPES[shape]!.name === 'prism';

/** The corner at which two edges of a triangle meet, by their bits. */
const APEX: Readonly<Record<number, number>> = { 0b110: 0, 0b101: 1, 0b011: 2 };

/** Decides which layers stay whole. All cells that have an edge of one must be able to leave that edge unsplit. */
export class KeptLayers {
  /** By sheet. */
  readonly kept: Uint8Array;
  /** By sheet: the tree for whose sake a layer has to be cut. */
  readonly blockers = new Map<number, number>();

  constructor(
    private readonly mesh: CoarseMesh,
    private readonly stacks: Stacks,
  ) {
    this.kept = stacks.wanted.slice();
    const others: number[] = [];
    mesh.data.shapes.forEach((shape, tree) => {
      if (SHAPES[shape]!.name !== 'quad' && SHAPES[shape]!.name !== 'hex') others.push(tree);
    });
    const { onWall } = stacks;
    const atWall = others.filter(
      (tree) => hasTriangle(mesh.data.shapes[tree]!) && [0, 1, 2].some((corner) => onWall[this.vertex(tree, corner)]),
    );
    // Each pass takes a layer round a fan by one triangle or more, and each pass below takes one back.
    while (atWall.filter((tree) => this.goRoundFan(tree)).length > 0);
    let touching = others.filter((tree) => stacks.sheets.edgesIn(tree, this.kept) !== 0);
    for (let before = Infinity; touching.length < before;) {
      before = touching.length;
      touching = touching.filter((tree) => !this.cutFor(tree));
    }
  }

  /** How a tree lies in the stacks. */
  stackOf(tree: number): Stack {
    const shape = this.mesh.data.shapes[tree]!;
    const { firstFace, faces } = SHAPES[shape]!;
    const whole = this.stacks.sheets.edgesIn(tree, this.kept);
    let wholeAxes = 0;
    for (let face = firstFace; whole !== 0 && face < firstFace + faces.length; face++) {
      const passage = passageFrom(shape, face);
      if (passage !== undefined) wholeAxes |= ((whole >> passage.upright) & 1) << passage.axis;
    }
    const apex = hasTriangle(shape) ? APEX[whole & 7] : undefined;
    let cutAxes = apex === undefined ? this.stacks.axes[tree]! : 0;
    if (SHAPES[shape]!.name === 'hex' && (wholeAxes | cutAxes) !== 0) cutAxes |= this.narrowAxes(tree);
    cutAxes &= ~wholeAxes;
    const tip = hasTriangle(shape) && apex === undefined ? this.tipOf(tree) : undefined;
    return { wholeAxes, cutAxes, ...(apex !== undefined && { apex }), ...(tip !== undefined && { tip }) };
  }

  /** The axes along which a hex is so narrow that it must be refined with its neighbours, as across a trailing edge. */
  private narrowAxes(tree: number): number {
    const { vertices } = this.mesh.data;
    const along = (bit: number, from: number): number =>
      distanceBetween(vertices, 3 * this.vertex(tree, from), vertices, 3 * this.vertex(tree, from ^ bit));
    const lengths = [1, 2, 4].map((bit) => along(bit, 0) + along(bit, 7));
    return lengths.reduce((axes, length, axis) => axes | (Number(NARROW * length < Math.max(...lengths)) << axis), 0);
  }

  /** The sharp corner of a triangle in which a layer ends, if it is a sliver. */
  private tipOf(tree: number): number | undefined {
    const { sheets, depths } = this.stacks;
    const isShort = (edge: number): boolean => SLIVER * this.lengthOf(tree, edge) < this.lengthOf(tree, edge + 1);
    return [0, 1, 2].find((edge) => depths[sheets.of(tree, edge)]! > 0 && isShort(edge));
  }

  private lengthOf(tree: number, edge: number): number {
    const { vertices } = this.mesh.data;
    const [from, to] = [this.vertex(tree, (edge + 1) % 3), this.vertex(tree, (edge + 2) % 3)];
    return distanceBetween(vertices, 3 * from, vertices, 3 * to);
  }

  private vertex(tree: number, corner: number): number {
    return this.mesh.data.cellVertices[this.mesh.cellStarts[tree]! + corner]!;
  }

  /** At a sharp edge of a wall, the first layer goes on through triangles. Takes it through one, if it ends there. */
  private goRoundFan(tree: number): boolean {
    const { sheets, depths, onWall } = this.stacks;
    const known = [1, 2, 4].indexOf(sheets.edgesIn(tree, this.kept) & 7);
    if (known < 0 || depths[sheets.of(tree, known)] !== 1) return false;
    for (const apex of [(known + 1) % 3, (known + 2) % 3]) {
      const spoke = 3 - apex - known;
      const ratio = this.lengthOf(tree, spoke) / this.lengthOf(tree, known);
      if (onWall[this.vertex(tree, apex)] === 0 || Math.max(ratio, 1 / ratio) > SPOKE_RATIO) continue;
      this.kept[sheets.of(tree, spoke)] = depths[sheets.of(tree, spoke)] = 1;
      return true;
    }
    return false;
  }

  /** Cuts the layers that a triangle, a prism, a tet or a pyramid cannot leave whole, and tells if there were any. */
  private cutFor(tree: number): boolean {
    const { sheets } = this.stacks;
    const shape = this.mesh.data.shapes[tree]!;
    let bad = sheets.edgesIn(tree, this.kept);
    if (hasTriangle(shape)) bad = APEX[bad & 7] === undefined ? bad & 7 : 0;
    for (let edge = 0; bad >> edge !== 0; edge++) {
      if (((bad >> edge) & 1) === 0) continue;
      this.kept[sheets.of(tree, edge)] = 0;
      this.blockers.set(sheets.of(tree, edge), tree);
    }
    return bad !== 0;
  }
}
