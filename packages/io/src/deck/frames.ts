import { dot, cross } from '@coppice/scheme';
import { typeOf } from '../read/abaqus/keywords.js';
import type { Card } from '../read/abaqus/model.js';
import { combine, unit, type Point } from '../read/abaqus/motion.js';
import { realOf, rowsOf } from '../read/abaqus/rows.js';
import type { Fail } from '../read/mesh-format-error.js';
import type { Follower } from './follower.js';

type Axes = readonly [Point, Point, Point];
type Frame = (at: Point) => Axes;

const GLOBAL: Axes = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

function frameOf(isCylindrical: boolean, a: Point, b: Point, fail: Fail): Frame {
  if (!isCylindrical) {
    const [x, z] = [unit(a, fail), unit(cross(a, b), fail)];
    return () => [x, cross(z, x), z];
  }
  const z = unit(combine(b, -1, a), fail);
  return (at) => {
    const arm = combine(at, -1, a);
    const across = combine(arm, -dot(arm, z), z);
    // On the axis, any radius will do.
    const x = unit(Math.hypot(...across) > 1e-10 ? across : cross(z, GLOBAL[Math.abs(z[0]) < 0.5 ? 0 : 1]), fail);
    return [x, cross(z, x), z];
  };
}

/** The directions that *TRANSFORM gives to the degrees of freedom of the new mesh's nodes. */
export class Frames {
  private readonly frames = new Map<number, Frame>();

  constructor(
    private readonly follower: Follower,
    cards: readonly Card[],
  ) {
    for (const card of cards) {
      const { keyword } = card;
      if (keyword.name !== 'TRANSFORM') continue;
      const set = follower.resolve(card, 'node', keyword.parameters.get('NSET'), keyword)?.set;
      const { fields } = [...rowsOf(keyword.body)].find((row) => row.fields.length > 0) ?? { fields: [] };
      const point = (at: number): Point => [realOf(fields[at]), realOf(fields[at + 1]), realOf(fields[at + 2])];
      const frame = frameOf(typeOf(keyword) === 'C', point(0), point(3), keyword.fail);
      for (const node of set ? [...set.members.view(), ...follower.nodesOf(set)] : []) this.frames.set(node, frame);
    }
  }

  get areGlobal(): boolean {
    return this.frames.size === 0;
  }

  has(node: number): boolean {
    return this.frames.has(node);
  }

  /** Whether two nodes are under one card, or both under none. */
  areAlike(node: number, other: number): boolean {
    return this.frames.get(node) === this.frames.get(other);
  }

  /** The axes of a node's frame at the place of the node `at`. */
  axesOf(node: number, at: number = node): Axes {
    const { coordinates } = this.follower.nodes;
    return (
      this.frames.get(node)?.([coordinates[3 * at]!, coordinates[3 * at + 1]!, coordinates[3 * at + 2]!]) ?? GLOBAL
    );
  }

  /** A degree of freedom of a node, as pairs of a degree of freedom of another and its factor. */
  express(node: number, dof: number, other: number): [dof: number, factor: number][] {
    if (dof > 6 || (!this.frames.has(node) && !this.frames.has(other))) return [[dof, 1]];
    const direction = this.axesOf(node)[(dof - 1) % 3]!;
    return this.axesOf(other)
      .map((axis, i): [number, number] => [i + (dof > 3 ? 4 : 1), dot(direction, axis)])
      .filter(([, factor]) => Math.abs(factor) > 1e-12);
  }
}
