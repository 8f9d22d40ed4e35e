import { IntList, bytesOf, entryOf, viewLike } from '../../arrays.js';
import type { Communicator } from '../../ranks/communicator.js';
import { Contacts, RINGS } from './contacts.js';
import { mergeSubmeshes } from './merge-submeshes.js';
import { exchangeTrees } from './messages.js';
import { distinct, placeIn } from './sorted.js';
import type { Submesh } from './submesh.js';

type Lists = Map<number, IntList>;

const listFor = (lists: Lists, rank: number): IntList => entryOf(lists, rank, () => new IntList());

function exchangeLists(communicator: Communicator, lists: Lists): Map<number, Int32Array> {
  const incoming = communicator.exchange(new Map(Array.from(lists, ([rank, list]) => [rank, bytesOf(list.view())])));
  return new Map(Array.from(incoming, ([rank, bytes]) => [rank, viewLike(new Int32Array(), bytes)]));
}

/** Knows, for one block of vertex classes, which ranks brought trees there. */
class Directory {
  private readonly classes: Int32Array;
  /** By class: the first link of a list. A link is a pair (rank, next link). */
  private readonly heads: Int32Array;
  private readonly links = new IntList();

  constructor(classesByRank: ReadonlyMap<number, Int32Array>) {
    this.classes = distinct([...classesByRank.values()]);
    this.heads = new Int32Array(this.classes.length).fill(-1);
    for (const [rank, classes] of classesByRank) {
      for (const vertexClass of classes) {
        const place = placeIn(this.classes, vertexClass);
        this.links.push(rank);
        this.links.push(this.heads[place]!);
        this.heads[place] = this.links.length - 2;
      }
    }
  }

  /** For each rank, pairs (another rank, a class at which that one wants its trees). */
  forward(wishes: ReadonlyMap<number, Int32Array>): Lists {
    const orders: Lists = new Map();
    const links = this.links.values;
    for (const [asker, classes] of wishes) {
      for (const vertexClass of classes) {
        for (let link = this.heads[placeIn(this.classes, vertexClass)]!; link >= 0; link = links[link + 1]!) {
          if (links[link] === asker) continue;
          listFor(orders, links[link]!).push(asker);
          listFor(orders, links[link]!).push(vertexClass);
        }
      }
    }
    return orders;
  }
}

/** Adds the rings of ghost trees to the trees that each rank brought. Ranks meet at the directory of each vertex. */
export function withRings(communicator: Communicator, own: Submesh): Submesh {
  const contacts = new Contacts(own);
  const highest = communicator.allReduce(Float64Array.of(contacts.classes.at(-1) ?? 0), 'max')[0]!;
  const block = Math.ceil((highest + 1) / communicator.size);
  const sent = new Map<number, Int32Array>();
  let directory: Directory | undefined;
  let held = own;
  let asked: Int32Array = new Int32Array();
  for (let ring = 0; ring < RINGS; ring++) {
    const classes = distinct([held.vertexClasses]);
    const questions: Lists = new Map();
    for (const each of classes) if (placeIn(asked, each) < 0) listFor(questions, Math.floor(each / block)).push(each);
    asked = classes;
    const wishes = exchangeLists(communicator, questions);
    // At first, each rank asks for just the classes that it brought.
    directory ??= new Directory(wishes);
    const wanted: Lists = new Map();
    for (const orders of exchangeLists(communicator, directory.forward(wishes)).values()) {
      for (let at = 0; at < orders.length; at += 2) {
        for (const tree of contacts.treesAt(orders[at + 1]!)) listFor(wanted, orders[at]!).push(tree);
      }
    }
    const lists = new Map<number, Int32Array>();
    for (const [rank, list] of wanted) {
      const before = sent.get(rank) ?? new Int32Array();
      const trees = distinct([list.view()]).filter((tree) => placeIn(before, tree) < 0);
      if (trees.length > 0) lists.set(rank, trees);
      sent.set(rank, distinct([before, trees]));
    }
    held = mergeSubmeshes([held, ...exchangeTrees(communicator, own, lists)]);
  }
  return held;
}
