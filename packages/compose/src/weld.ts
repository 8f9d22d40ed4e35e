import { named } from '@coppice/io';
import { InputError } from '@coppice/scheme';
import { forEachClosePair } from './boxes.js';
import { keyOf, pick, type Draft, type Middle, type Vertex } from './draft.js';
import { nameOf, type Tell } from './part.js';
import { distance, place, roundingOf } from './vectors.js';

/** As shares of the shortest edge at two nodes: those within the first are one, and those within the second were meant to be. */
const EQUAL = 1e-4;
const NEAR = 2e-2;

/** Up to this distance two nodes are equal, among edges of that size. */
export const equalWithin = (size: number, ...nodes: readonly Vertex[]): number =>
  Math.min(NEAR * size, Math.max(EQUAL * size, ...nodes.map(({ point }) => roundingOf(point))));

/** A corner of a part's cells. */
interface Node {
  readonly vertex: Vertex;
  readonly part: Draft;
  shortestEdge: number;
}

function nodesOf(part: Draft): Node[] {
  const nodes = new Map<Vertex, Node>();
  for (const cell of part.cells) {
    for (const ends of cell.shape.edges.map((edge) => pick(cell, edge))) {
      const length = distance(ends[0]!.point, ends[1]!.point);
      for (const vertex of ends) {
        const node = nodes.get(vertex) ?? nodes.set(vertex, { vertex, part, shortestEdge: length }).get(vertex)!;
        node.shortestEdge = Math.min(node.shortestEdge, length);
      }
    }
  }
  return [...nodes.values()].toSorted((a, b) => a.vertex.id - b.vertex.id);
}

/** For each node that is welded, the nearest earlier one. The nodes of one part stay apart, unless it is the only one. */
function partners(parts: readonly Draft[], tolerance: number | undefined, tell: Tell): Map<Vertex, Vertex> {
  const nearest = new Map<Node, { node: Node; gap: number; isEqual: boolean }>();
  const cracked = new Map<Draft, Vertex>();
  forEachClosePair(
    parts.flatMap(nodesOf),
    ({ vertex, shortestEdge }) => ({ points: [vertex.point], margin: tolerance ?? NEAR * shortestEdge }),
    (a, b) => {
      const [gap, size] = [distance(a.vertex.point, b.vertex.point), Math.min(a.shortestEdge, b.shortestEdge)];
      const isEqual = gap <= (tolerance ?? equalWithin(size, a.vertex, b.vertex));
      if (a.part === b.part && parts.length > 1) {
        if (gap <= EQUAL * size) cracked.set(a.part, a.vertex);
      } else if (gap <= (tolerance ?? NEAR * size) && gap < (nearest.get(b)?.gap ?? Infinity)) {
        nearest.set(b, { node: a, gap, isEqual });
      }
    },
  );
  for (const [part, { point }] of cracked)
    tell(
      'remark',
      'crack-kept',
      `${nameOf(part)} has equal nodes of its own, as at ${place(point)}. They stay apart; merge it alone to weld them`,
    );
  const welds = new Map<Vertex, Vertex>();
  for (const [{ vertex, part }, { node, gap, isEqual }] of nearest) {
    if (!isEqual) {
      const cause = `the node at ${place(vertex.point)} misses one of ${nameOf(node.part)} by ${gap.toPrecision(2)}`;
      throw new InputError(
        `${nameOf(part)}: ${cause}. Give a larger tolerance to weld them, or a smaller one to keep the gap.`,
      );
    }
    // Nodes come in order, so the earlier one's own weld is known.
    welds.set(vertex, welds.get(node.vertex) ?? node.vertex);
  }
  return welds;
}

/** Two parts that share an edge or a face share its middle node too. */
function weldMiddles(parts: readonly Draft[], welds: Map<Vertex, Vertex>, tolerance: number | undefined): void {
  const known = new Map<string, Middle>();
  for (const part of parts) {
    for (const middle of part.middles.values()) {
      const { corners, vertex } = middle;
      const key = keyOf(corners.map((corner) => welds.get(corner) ?? corner));
      const earlier = known.get(key) ?? known.set(key, middle).get(key)!;
      if (earlier.vertex === vertex) continue;
      if (
        distance(earlier.vertex.point, vertex.point) >
        Math.max(tolerance ?? 0, equalWithin(distance(corners[0]!.point, corners[1]!.point), earlier.vertex, vertex))
      )
        throw new InputError(
          `${nameOf(part)}: its middle node at ${place(vertex.point)} is not that of the part it meets. Curve both alike, or give a tolerance.`,
        );
      welds.set(vertex, earlier.vertex);
    }
  }
}

function noteChanges(welds: ReadonlyMap<Vertex, Vertex>, fields: readonly string[], tell: Tell): void {
  let [farthest, where] = [0, ''];
  const differing = new Set<string>();
  for (const [gone, kept] of welds) {
    const gap = distance(gone.point, kept.point);
    // Less is rounding.
    if (gap > Math.max(farthest, 1e-12 * Math.hypot(...kept.point))) [farthest, where] = [gap, place(kept.point)];
    for (const field of fields) {
      const [mine, theirs] = [gone.values(field), kept.values(field)];
      const differs = (value: number, i: number): boolean =>
        Math.abs(value - theirs![i]!) > 1e-9 * Math.abs(value) + 1e-14;
      if (mine && theirs && Array.from(mine).some(differs)) differing.add(field);
    }
  }
  if (farthest > 1e-15)
    tell('remark', 'nodes-moved', `Welding moves nodes by up to ${farthest.toPrecision(2)}, at ${where}`);
  if (differing.size > 0)
    tell(
      'loss',
      'values-dropped',
      `The parts differ in ${named('field', differing)} at nodes that they share. The earlier part's values are kept`,
    );
}

/** Finds the nodes that the parts have in common. Gives the map that makes them one. */
export function weld(parts: readonly Draft[], tolerance: number | undefined, tell: Tell): (vertex: Vertex) => Vertex {
  const welds = partners(parts, tolerance, tell);
  weldMiddles(parts, welds, tolerance);
  noteChanges(welds, [...new Set(parts.flatMap(({ pointFields }) => [...pointFields.keys()]))], tell);
  // A welded node has the fields of all its parts, and keeps the earliest one's place in the order.
  const joint = new Map<Vertex, Vertex>();
  for (const [gone, kept] of welds) {
    const { values } = joint.get(kept) ?? kept;
    joint.set(kept, { ...kept, values: (field) => values(field) ?? gone.values(field) });
  }
  return (vertex) => joint.get(welds.get(vertex) ?? vertex) ?? vertex;
}
