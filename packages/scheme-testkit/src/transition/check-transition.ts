import {
  shapeNamed,
  type ElementScheme,
  type Shape,
  type Subelement,
  type TransitionCase,
  type TransitionScheme,
} from '@coppice/scheme';
import { makeReport, type CheckReport, type LawFailure } from '../report.js';
import { bitList, gridRules, leavesOf, masksOf, ordersOf, splitsInto, standardRules, type Leaf } from './cases.js';
import { facesOf, malformed, misshapen, overlap, strayNodes, unpaired, volumeGap } from './cell-laws.js';
import { cutOf, FaceCuts, type FaceState } from './face-cuts.js';
import { Points } from './points.js';

const LAWS = [
  'declaration',
  'closure keeps what hangs',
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
  private readonly points: Points[] = [];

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

  pointsOf(shape: Shape): Points {
    return (this.points[shape.id] ??= new Points(shape));
  }

  /** Asks for a group of cells and checks each. Returns them numbered, if they are sound enough to look at their faces. */
  private group(
    shape: Shape,
    where: string,
    limit: number,
    ask: () => readonly Subelement[],
  ): Subelement[] | undefined {
    let given: readonly Subelement[] = [];
    if (!this.holds('cells are well formed', where, () => malformed(shape, (given = ask()), limit))) return undefined;
    const points = this.pointsOf(shape);
    const cells = points.numbered(given);
    this.holds('answers repeat', where, () =>
      JSON.stringify(cells) === JSON.stringify(points.numbered(ask()))
        ? undefined
        : 'a second call gives other cells, so ranks would differ',
    );
    const sound =
      this.holds('cells are valid', where, () => misshapen(points, cells)) &&
      this.holds('cells tile the leaf', where, () => volumeGap(points, cells));
    return sound ? cells : undefined;
  }

  /** By mask. Faces meet only if refinement cuts them alike, so that cut is a part of their state. */
  private statesOf({ shape, children }: Leaf): (mask: number) => FaceState {
    const points = this.pointsOf(shape);
    const faces = facesOf(points, points.numbered(children));
    const cuts: Record<string, string> = {};
    const edgeBetween = (a: number, b: number): number =>
      shape.edges.findIndex((ends) => ends.includes(a) && ends.includes(b));
    return (mask) => (ring, face) => {
      const hangs = (a: number, b: number): number => (a === b ? 0 : (mask >> edgeBetween(a, b)) & 1);
      const bits =
        this.transition.hanging === 'face'
          ? [(mask >> face) & 1]
          : ring.map((corner, i) => hangs(corner, ring[(i + 1) % ring.length]!));
      return bits.includes(1) ? `${bits.join('')} ${(cuts[ring.join()] ??= cutOf(points, faces, face, ring))}` : '';
    };
  }

  /** A bit for each edge or face that refinement cuts. */
  private canHang({ shape, uprights = [] }: Leaf): number {
    const cut = uprights.reduce((bits, whole) => bits & ~whole, 2 ** shape.edges.length - 1);
    if (this.transition.hanging === 'edge' || shape.dimension < 3) return cut;
    const isCut = (face: readonly number[]): boolean =>
      bitList(cut).some((edge) => shape.edges[edge]!.every((end) => face.includes(end)));
    return shape.faces.reduce((bits, face, f) => bits | (Number(isCut(face)) << f), 0);
  }

  /** Notes the faces of an untouched leaf and of a refined one. A fill must match both. */
  meetRegular(leaf: Leaf): void {
    const { shape, children, scheme } = leaf;
    const points = this.pointsOf(shape);
    const cases = [
      [[shape.entities.at(-1)!], 0, `a whole ${shape.name}`],
      [points.numbered(children), this.canHang(leaf), `a refined ${shape.name} of ${scheme}`],
    ] as const;
    for (const [cells, mask, source] of cases) {
      this.holds('neighbours agree', source, () =>
        this.fillCuts.add(points, facesOf(points, cells), this.statesOf(leaf)(mask), source),
      );
    }
  }

  /** Whether closure leaves a case as it is, so that `fill` is asked for it. */
  private isFilled(leaf: TransitionCase, canHang: number, where: string): boolean {
    const { mask } = leaf;
    let closed: unknown = mask;
    if (mask === 0 || this.transition.closure === undefined) return true;
    const keeps = this.holds('closure keeps what hangs', where, () => {
      closed = this.transition.closure!(leaf);
      if (closed !== this.transition.closure!(leaf)) return 'a second call gives another answer, so ranks would differ';
      if (closed === 'refine' || (typeof closed === 'number' && closed === ((closed | mask) & canHang)))
        return undefined;
      return `it gives ${String(closed)}, not 'refine' or a mask with all bits of ${mask} and none beyond ${canHang}`;
    });
    return keeps && closed === mask;
  }

  checkFills(leaf: Leaf): void {
    const { transition } = this;
    const { shape, children, uprights } = leaf;
    const points = this.pointsOf(shape);
    const [regular, stateOf, canHang] = [points.numbered(children), this.statesOf(leaf), this.canHang(leaf)];
    // A line has no neighbour along its edge, and its ends cannot be split: nothing ever hangs.
    for (const mask of shape.dimension === 1 ? [0] : masksOf(canHang)) {
      const where = describeCase(leaf, transition.hanging, mask);
      const asked = { shape, mask, children, ...(uprights && { uprights }) };
      if (!this.isFilled(asked, canHang, where)) continue;
      this.holds('type 0 is the plain leaf', where, () => {
        const type = transition.transitionType === undefined ? mask : transition.transitionType(asked);
        if (!Number.isInteger(type) || type < 0) return `the type is ${type}, but must be a whole number from 0`;
        if ((type === 0) !== (mask === 0)) return `the type is ${type}, but must be 0 just if nothing hangs`;
        return undefined;
      });
      const cells = this.group(shape, where, shape.entities.length, () => transition.fill(asked));
      if (cells === undefined) continue;
      for (const cell of cells) this.cellShapes.add(shapeNamed(cell.shape));
      this.holds('a leaf with nothing hanging stays', where, () =>
        mask !== 0 || cells.length > 1 || cells[0]?.corners.every((corner, i) => corner === i)
          ? undefined
          : `it must give several cells, or one ${shape.name} with the corners 0 to ${shape.corners.length - 1} in order`,
      );
      const faces = facesOf(points, cells);
      if (transition.hanging === 'face') {
        this.holds('cells tile the leaf', where, () => overlap(points, cells));
      } else if (shape.dimension > 1) {
        this.holds('inner faces pair up', where, () => unpaired(points, cells, faces));
        this.holds('hanging nodes are used', where, () => strayNodes(points, cells, regular, mask));
      }
      this.holds('neighbours agree', where, () => this.fillCuts.add(points, faces, stateOf(mask), where));
    }
  }

  checkSubdivisions(shape: Shape): void {
    const points = this.pointsOf(shape);
    for (const order of ordersOf(shape)) {
      const where = `the subdivision of a ${shape.name} with the node order ${order.join(' ')}`;
      const cells = this.group(shape, where, shape.corners.length, () => this.transition.subdivide!(shape, order));
      if (cells === undefined) continue;
      const faces = facesOf(points, cells);
      const ranks: FaceState = (ring) => ring.map((a) => ring.filter((b) => order[b]! < order[a]!).length).join('');
      this.holds('inner faces pair up', where, () => unpaired(points, cells, faces));
      this.holds('neighbours agree', where, () => this.orderCuts.add(points, faces, ranks, where));
    }
  }
}

/**
 * Checks a transition on every mask of every shape that it serves, and `subdivide` on every node order (for the hex,
 * on 984 of them). A failure names the law and the smallest case that breaks it.
 * @param schemes The element schemes to try, by default the seven standard ones, and grids of quads and hexes that
 * are cut in three or leave an axis whole. Those that it does not serve are left out.
 */
export function checkTransition(transition: TransitionScheme, schemes?: readonly ElementScheme[]): CheckReport {
  const check = new TransitionCheck(transition);
  const leaves = new Map<string, Leaf>();
  const declared = check.holds('declaration', 'its definition', () => {
    if (typeof transition.name !== 'string' || transition.name === '') return 'it needs a name';
    if (!['face', 'edge'].includes(transition.hanging))
      return `hanging is "${transition.hanging}", not 'face' or 'edge'`;
    if (typeof transition.fill !== 'function') return 'it needs a function fill';
    const { splits = [2], whenFolded = 'cone' } = transition;
    if (!Array.isArray(splits) || !splits.every((parts) => Number.isInteger(parts) && parts > 0))
      return `splits is ${String(splits)}, not a list of whole numbers from 1`;
    if (!['cone', 'refine'].includes(whenFolded)) return `whenFolded is "${whenFolded}", not 'cone' or 'refine'`;
    const rules = schemes?.map(({ rule }) => rule) ?? [...standardRules(), ...gridRules()];
    const served = rules.filter((rule) => splitsInto(rule, splits) && transition.refuses?.(rule) === undefined);
    for (const leaf of served.flatMap(leavesOf)) {
      // Types that differ only in the order of their children pose the same cases.
      const children = check.pointsOf(leaf.shape).numbered(leaf.children);
      const key = `${leaf.shape.id} ${children
        .map(({ corners }) => corners.toSorted().join())
        .sort()
        .join(' ')}`;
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
