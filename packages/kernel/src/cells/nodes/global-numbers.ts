import { bytesOf, entryOf, float64View, grown, lastAtMost, type IntList } from '../../arrays.js';
import type { Ghosts } from '../ghosts.js';
import { FREE, HANGING, OTHERS } from '../../constants.js';
import type { Communicator } from '../../ranks/communicator.js';
import type { NodeIds, NodeTies } from './node-ids.js';
import { type Numbering } from './numbering.js';

/** Who owns which global node. All independent nodes come first, by rank, and then all hanging ones. */
export class NodeOffsets {
  /** 2 P + 1 entries: the ranks' first independent nodes, their first hanging ones, and the total. */
  readonly starts: Float64Array;

  constructor(
    private readonly communicator: Communicator,
    independent: number,
    hanging: number,
  ) {
    const counts = communicator.allGather(bytesOf(Float64Array.of(independent, hanging))).map(float64View);
    this.starts = Float64Array.from([0, ...counts.map(([free]) => free!), ...counts.map(([, tied]) => tied!)]);
    for (let i = 1; i < this.starts.length; i++) this.starts[i]! += this.starts[i - 1]!;
  }

  get independentCount(): number {
    return this.starts[this.communicator.size]!;
  }

  /** The first global node of one of this rank's own runs. */
  first(run: number): number {
    return this.starts[this.communicator.rank + (run === FREE ? 0 : this.communicator.size)]!;
  }

  ownerOf(node: number): number {
    return lastAtMost(this.starts, node) % this.communicator.size;
  }

  /** Sends each global node to its owner. Returns what the others ask of this rank. */
  ask(nodes: Iterable<number>): { asked: Map<number, number[]>; received: Map<number, Float64Array> } {
    const asked = new Map<number, number[]>();
    for (const node of nodes) entryOf(asked, this.ownerOf(node), () => []).push(node);
    const received = this.communicator.exchange(
      new Map(Array.from(asked, ([rank, list]) => [rank, bytesOf(Float64Array.from(list))])),
    );
    return { asked, received: new Map(Array.from(received, ([rank, bytes]) => [rank, float64View(bytes)])) };
  }
}

/** Gives each node id of the local and ghost cells its global node, and adds the masters that only other ranks have. */
export class GlobalNumbers {
  /** By node id: its global node plus 1, or 0. */
  private numbers: Float64Array;
  /** The node ids of the nodes that other ranks own, by global node. */
  private readonly foreign = new Map<number, number>();
  /** The node ids of this rank's own nodes, by run and place. */
  private readonly own: Int32Array[] = [];
  /** The node ids that have a number. Masters join them. */
  private readonly numbered: IntList;

  constructor(
    private readonly ghosts: Ghosts,
    private readonly cells: NodeIds,
    private readonly numbering: Numbering,
    private readonly offsets: NodeOffsets,
  ) {
    this.numbers = new Float64Array(cells.count);
    for (const run of [FREE, HANGING]) this.own[run] = new Int32Array(numbering.counts[run]!);
    this.numbered = numbering.numberedIds();
    const seen = this.numbered.view();
    for (let i = 0; i < seen.length; i++) {
      const nodeId = seen[i]!;
      const run = numbering.runOf(nodeId);
      if ((run & OTHERS) !== 0) continue;
      this.numbers[nodeId] = offsets.first(run) + numbering.placeInRun(nodeId) + 1;
      this.own[run]![numbering.placeInRun(nodeId)] = nodeId;
    }
    const halo = ghosts.halo.expand((cell, add) => {
      const index = cells.curveIndex(cell);
      for (let at = cells.starts[index]!; at < cells.starts[index + 1]!; at++) add(cells.nodeIds[at]!);
    });
    // The first round tells each rank all nodes of its own cells, the second those of its ghosts.
    halo.update(this.numbers, 1, 'max');
    halo.update(this.numbers, 1, 'max');
    for (let i = 0; i < seen.length; i++)
      if (numbering.runOf(seen[i]!) & OTHERS) this.foreign.set(this.nodeAt(seen[i]!), seen[i]!);
  }

  nodeAt(nodeId: number): number {
    return this.numbers[nodeId]! - 1;
  }

  /** The global numbers of the nodes that other ranks own, by local node. */
  foreignNodes(nodeOf: Int32Array): Map<number, number> {
    const nodes = new Map<number, number>();
    for (const [number, nodeId] of this.foreign) nodes.set(nodeOf[nodeId]!, number);
    return nodes;
  }

  /** Numbers the masters of all hanging nodes. Where a master hangs on leaves that this rank cannot see, its owner is asked. */
  addMasters(hanging: NodeTies): void {
    const { numbering, cells, offsets } = this;
    const { communicator } = this.ghosts.halo;
    let missing: number[] = [];
    for (let next = 0; ;) {
      for (; next < this.numbered.length; next++) {
        const nodeId = this.numbered.values[next]!;
        if ((numbering.runOf(nodeId) & HANGING) === 0) continue;
        if ((hanging.rowOf[nodeId] ?? 0) === 0) missing.push(nodeId);
        else this.addMastersOf(nodeId, hanging);
      }
      if (communicator.allReduce(Float64Array.of(missing.length), 'max')[0] === 0) return;
      const { asked, received } = offsets.ask(missing.map((nodeId) => this.nodeAt(nodeId)));
      const answers = new Map(
        Array.from(received, ([rank, nodes]) => [rank, bytesOf(this.describeRows(nodes, hanging))]),
      );
      for (const [rank, bytes] of communicator.exchange(answers)) {
        const answer = float64View(bytes);
        let at = 0;
        for (const node of asked.get(rank)!) {
          const [count, weightCount] = [answer[at++]!, answer[at++]!];
          const masters = Array.from(answer.subarray(at, (at += count)), (master) => this.idFor(master));
          const row = { offsets: Int32Array.from(masters.keys()), weights: answer.slice(at, (at += weightCount)) };
          const nodeId = this.foreign.get(node)!;
          if (nodeId >= hanging.rowOf.length)
            [hanging.rowOf, hanging.baseOf] = [grown(hanging.rowOf, nodeId + 1), grown(hanging.baseOf, nodeId + 1)];
          hanging.rowOf[nodeId] = hanging.rows.push(row) - 1;
          hanging.baseOf[nodeId] = cells.append(masters);
        }
      }
      missing = [];
    }
  }

  private addMastersOf(nodeId: number, { rows, rowOf, baseOf }: NodeTies): void {
    const { nodeIds } = this.cells;
    const { offsets } = rows[rowOf[nodeId]!]!;
    for (let i = 0; i < offsets.length; i++) {
      const at = baseOf[nodeId]! + offsets[i]!;
      // Far from the local cells, two node ids may be one node without this rank having seen why.
      if (!this.numbering.has(nodeIds[at]!)) nodeIds[at] = this.idFor(this.nodeAt(nodeIds[at]!), nodeIds[at]!);
    }
  }

  /** The numbered node id of a global node. If it has none yet, it gets the given node id, or a new one. */
  private idFor(node: number, nodeId?: number): number {
    const run = node < this.offsets.independentCount ? FREE : HANGING;
    const own = this.own[run]![node - this.offsets.first(run)];
    return (
      own ??
      entryOf(this.foreign, node, () => {
        const added = nodeId ?? this.cells.addId();
        if (added >= this.numbers.length) this.numbers = grown(this.numbers, added + 1);
        this.numbers[added] = node + 1;
        this.numbering.add(added, run + OTHERS);
        this.numbered.push(added);
        return added;
      })
    );
  }

  /** For each node: how many masters and weights its row has, the masters' global nodes, and the weights. */
  private describeRows(nodes: Float64Array, { rows, rowOf, baseOf }: NodeTies): Float64Array {
    return Float64Array.from(
      Array.from(nodes).flatMap((node) => {
        const nodeId = this.idFor(node);
        const { offsets, weights } = rows[rowOf[nodeId]!]!;
        return [
          offsets.length,
          weights.length,
          ...Array.from(offsets, (offset) => this.nodeAt(this.cells.nodeIds[baseOf[nodeId]! + offset]!)),
          ...weights,
        ];
      }),
    );
  }
}
