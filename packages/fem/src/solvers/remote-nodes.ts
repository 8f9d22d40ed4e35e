import type { Communicator } from '@coppice/kernel';

type Lists = Map<number, Int32Array>;

const bytesOf = (values: Int32Array | Float64Array): Uint8Array =>
  new Uint8Array(values.buffer, values.byteOffset, values.byteLength);

/** Copies of other ranks' entries of a vector, which follow this rank's own in a longer one. */
export class RemoteNodes {
  /** Of the longer vector. */
  length: number;
  /** By rank: its number for a node, and the place of the copy here. */
  private readonly wanted = new Map<number, Map<number, number>>();
  private readonly copies: Lists = new Map();
  private readonly originals: Lists = new Map();

  constructor(
    private readonly communicator: Communicator,
    ownCount: number,
  ) {
    this.length = ownCount;
  }

  /** The place in the longer vector of a rank's node. */
  placeOf(rank: number, node: number): number {
    if (rank === this.communicator.rank) return node;
    const places = this.wanted.get(rank) ?? this.wanted.set(rank, new Map()).get(rank)!;
    return places.get(node) ?? places.set(node, this.length++).get(node)!;
  }

  /** Tells the other ranks which of their nodes have a place here. Collective. */
  connect(): void {
    const requests = new Map<number, Uint8Array>();
    for (const [rank, places] of this.wanted) {
      requests.set(rank, bytesOf(Int32Array.from(places.keys())));
      this.copies.set(rank, Int32Array.from(places.values()));
    }
    for (const [rank, { buffer, byteOffset, length }] of this.communicator.exchange(requests)) {
      this.originals.set(rank, new Int32Array(buffer, byteOffset, length / 4));
    }
  }

  /** Fills in the copies, which must be 0. Collective. */
  fetch(values: Float64Array): void {
    this.add(this.originals, this.copies, values);
  }

  /** Adds the copies to their originals. Collective. */
  giveBack(values: Float64Array): void {
    this.add(this.copies, this.originals, values);
  }

  private add(from: Lists, to: Lists, values: Float64Array): void {
    const outgoing = new Map<number, Uint8Array>();
    for (const [rank, places] of from) {
      const packed = new Float64Array(places.length);
      for (let i = 0; i < places.length; i++) packed[i] = values[places[i]!]!;
      outgoing.set(rank, bytesOf(packed));
    }
    for (const [rank, { buffer, byteOffset }] of this.communicator.exchange(outgoing)) {
      const places = to.get(rank)!;
      const packed = new Float64Array(buffer, byteOffset, places.length);
      for (let i = 0; i < places.length; i++) values[places[i]!]! += packed[i]!;
    }
  }
}
