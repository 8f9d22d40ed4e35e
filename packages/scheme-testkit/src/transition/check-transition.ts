import { shapeNamed, type ElementScheme, type Shape, type Subelement, type TransitionScheme } from '@coppice/scheme';
import { makeReport, type CheckReport, type LawFailure } from '../report.js';
import { bitList, halves, leavesOf, masksOf, ordersOf, standardRules, type Leaf } from './cases.js';
import { bitsOf, facesOf, malformed, misshapen, overlap, unpaired, volumeGap } from './cell-laws.js';
import { FaceCuts, type FaceState } from './face-cuts.js';

const LAWS = [
  'declaration',
  'cells are well formed',
  'answers repeat',
  'a leaf with nothing hanging stays',
  'type 0 is the plain leaf',
  'cells are valid',
  'cells tile the leaf',
  'inner faces pair up',
  'hanging nodes are used',
  'neighbours agree',
] as const;
type Law = (typeof LAWS)[number];

function describeCase({ shape, scheme }: Leaf, hanging: string, mask: number): string {
  const list = bitList(mask);
  const parts = mask === 0 ? 'nothing hanging' : `hanging ${hanging}${list.length > 1 ? 's' : ''} ${list.join(', ')}`;
  return `a ${shape.name} of ${scheme} with ${parts} (mask ${mask})`;
}

/** One run over all cases, the smallest first. It keeps the first failure of each law. */
class TransitionCheck {
  readonly failures = new Map<Law, LawFailure>();
  /** The shapes that fills have made, and that `subdivide` must serve. */
  readonly cellShapes = new Set<Shape>();
  private readonly fillCuts = new FaceCuts();
  private readonly orderCuts = new FaceCuts();

  constructor(private readonly transition: TransitionScheme) {}

  /** `fault` gives a cause if the law is broken. What it throws is a cause too. */
  holds(law: Law, where: string, fault: () => string | undefined): boolean {
    let cause: string | undefined;
    try {
      cause = fault();
    } catch (error) {
      cause = `it throws ${String(error)}`;
    }
    if (cause !== undefined && !this.failures.has(law)) this.failures.set(law, { law, where, cause });
    return cause === undefined;
  }

  /** Asks for a group of cells and checks each. Returns the group if it is sound enough to look at its faces. */
  private group(
    shape: Shape,
    where: string,
    limit: number,
    ask: () => readonly Subelement[],
  ): readonly Subelement[] | undefined {
    let cells: readonly Subelement[] = [];
    if (!this.holds('cells are well formed', where, () => malformed(shape, (cells = ask()), limit))) return undefined;
    this.holds('answers repeat', where, () =>
      JSON.stringify(cells) === JSON.stringify(ask())
        ? undefined
        : 'a second call gives other cells, so ranks would differ',
    );
    const sound =
      this.holds('cells are valid', where, () => misshapen(shape, cells)) &&
      this.holds('cells tile the leaf', where, () => volumeGap(shape, cells));
    return sound ? cells : undefined;
  }

  private stateOf(shape: Shape, mask: number): FaceState {
    if (this.transition.hanging === 'face') return (_, face) => String((mask >> face) & 1);
    const edges = shape.edges.map(bitsOf);
    const hangs = (a: number, b: number): number => (a === b ? 0 : (mask >> edges.indexOf((1 << a) | (1 << b))) & 1);
    return (ring) => ring.map((corner, i) => hangs(corner, ring[(i + 1) % ring.length]!)).join('');
  }

  private maskBits(shape: Shape): number {
    return (this.transition.hanging === 'face' ? shape.faces : shape.edges).length;
  }

  /** Notes the faces of an untouched leaf and of a refined one. A fill must match both. */
  meetRegular({ shape, children, scheme }: Leaf): void {
    const cases = [
      [[shape.entities.at(-1)!], 0, `a whole ${shape.name}`],
      [children, 2 ** this.maskBits(shape) - 1, `a refined ${shape.name} of ${scheme}`],
    ] as const;
    for (const [cells, mask, source] of cases) {
      this.holds('neighbours agree', source, () =>
        this.fillCuts.add(shape, facesOf(shape, cells), this.stateOf(shape, mask), source),
      );
    }
  }

  checkFills(leaf: Leaf): void {
    const { transition } = this;
    const { shape, children } = leaf;
    // A line has no neighbour along its edge, and its ends cannot be split: nothing ever hangs.
    for (const mask of shape.dimension === 1 ? [0] : masksOf(this.maskBits(shape))) {
      const where = describeCase(leaf, transition.hanging, mask);
      this.holds('type 0 is the plain leaf', where, () => {
        const type =
          transition.transitionType === undefined ? mask : transition.transitionType({ shape, mask, children });
        if (!Number.isInteger(type) || type < 0) return `the type is ${type}, but must be a whole number from 0`;
        if ((type === 0) !== (mask === 0)) return `the type is ${type}, but must be 0 just if nothing hangs`;
        return undefined;
      });
      const cells = this.group(shape, where, shape.entities.length, () => transition.fill({ shape, mask, children }));
      if (cells === undefined) continue;
      for (const cell of cells) this.cellShapes.add(shapeNamed(cell.shape));
      this.holds('a leaf with nothing hanging stays', where, () =>
        mask !== 0 || cells.length > 1 || cells[0]?.corners.every((corner, i) => corner === i)
          ? undefined
          : `it must give several cells, or one ${shape.name} with the corners 0 to ${shape.corners.length - 1} in order`,
      );
      const faces = facesOf(shape, cells);
      if (transition.hanging === 'face') {
        this.holds('cells tile the leaf', where, () => overlap(shape, cells));
      } else if (shape.dimension > 1) {
        this.holds('inner faces pair up', where, () => unpaired(cells, faces));
        this.holds('hanging nodes are used', where, () => {
          const used = faces.reduce((bits, { nodes }) => bits | nodes, 0) >> shape.firstEdge;
          const edge = shape.edges.findIndex((_, e) => ((used ^ mask) >> e) & 1);
          if (edge < 0) return undefined;
          const fault = (mask >> edge) & 1 ? 'hangs, but no cell has' : 'does not hang, but a cell has';
          return `edge ${edge} ${fault} its midpoint, entity ${shape.firstEdge + edge}, as a corner`;
        });
      }
      this.holds('neighbours agree', where, () => this.fillCuts.add(shape, faces, this.stateOf(shape, mask), where));
    }
  }

  checkSubdivisions(shape: Shape): void {
    for (const order of ordersOf(shape)) {
      const where = `the subdivision of a ${shape.name} with the node order ${order.join(' ')}`;
      const cells = this.group(shape, where, shape.corners.length, () => this.transition.subdivide!(shape, order));
      if (cells === undefined) continue;
      const faces = facesOf(shape, cells);
      const ranks: FaceState = (ring) => ring.map((a) => ring.filter((b) => order[b]! < order[a]!).length).join('');
      this.holds('inner faces pair up', where, () => unpaired(cells, faces));
      this.holds('neighbours agree', where, () => this.orderCuts.add(shape, faces, ranks, where));
    }
  }
}

/**
 * Checks a transition on every mask of every shape that it serves, and `subdivide` on every node order (for the hex,
 * on 984 of them). A failure names the law and the smallest case that breaks it.
 * @param schemes The element schemes to try, by default the seven standard ones. Those that it refuses are left out.
 */
export function checkTransition(transition: TransitionScheme, schemes?: readonly ElementScheme[]): CheckReport {
  const check = new TransitionCheck(transition);
  const leaves = new Map<string, Leaf>();
  const declared = check.holds('declaration', 'its definition', () => {
    if (typeof transition.name !== 'string' || transition.name === '') return 'it needs a name';
    if (!['face', 'edge'].includes(transition.hanging))
      return `hanging is "${transition.hanging}", not 'face' or 'edge'`;
    if (typeof transition.fill !== 'function') return 'it needs a function fill';
    const rules = schemes?.map(({ rule }) => rule) ?? standardRules();
    const served = rules.filter((rule) => halves(rule) && transition.refuses?.(rule) === undefined);
    for (const leaf of served.flatMap(leavesOf)) {
      // Types that differ only in the order of their children pose the same cases.
      const key = `${leaf.shape.id} ${String(leaf.children.map(({ corners }) => bitsOf(corners)).sort())}`;
      if (!leaves.has(key)) leaves.set(key, leaf);
    }
    return served.length > 0
      ? undefined
      : `it serves none of the schemes [${rules.map(({ name }) => name).join(', ')}]`;
  });
  if (declared) {
    const size = ({ shape }: Leaf): number => shape.entities.length;
    const smallestFirst = [...leaves.values()].sort((a, b) => size(a) - size(b));
    for (const leaf of smallestFirst) check.meetRegular(leaf);
    for (const leaf of smallestFirst) check.checkFills(leaf);
    if (transition.subdivide !== undefined) for (const shape of check.cellShapes) check.checkSubdivisions(shape);
  }
  const failures = LAWS.flatMap((law) => check.failures.get(law) ?? []);
  return makeReport(transition?.name || 'The transition', LAWS, failures);
}
