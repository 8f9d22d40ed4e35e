import { InputError } from '@coppice/scheme';

/** Lists of whole numbers, end to end. */
export interface Lists {
  readonly starts: Int32Array;
  readonly items: Int32Array;
}

/** For each of `count` items, the lists that have it; and with `places`, where it stands in `items` each time. */
export function transposed({ starts, items }: Lists, count: number, places?: Int32Array): Lists {
  const firsts = new Int32Array(count + 1);
  const end = starts.at(-1)!;
  for (let k = 0; k < end; k++) firsts[items[k]!]!++;
  for (let item = 1; item <= count; item++) firsts[item]! += firsts[item - 1]!;
  const lists = new Int32Array(end);
  for (let list = starts.length - 2; list >= 0; list--) {
    for (let k = starts[list]!; k < starts[list + 1]!; k++) {
      const at = --firsts[items[k]!]!;
      lists[at] = list;
      if (places !== undefined) places[at] = k;
    }
  }
  return { starts: firsts, items: lists };
}

/** For each list of `outer`, the union of the lists of `inner` that it names. Their items are below `width`. */
export function unions(outer: Lists, inner: Lists, width: number): Lists {
  const count = outer.starts.length - 1;
  const [starts, lastList] = [new Int32Array(count + 1), new Int32Array(width).fill(-1)];
  const { starts: innerStarts, items: innerItems } = inner;
  let items = new Int32Array(Math.min(4 * outer.items.length + 64, MOST_ITEMS));
  for (let list = 0, end = 0; list < count; list++) {
    for (let i = outer.starts[list]!; i < outer.starts[list + 1]!; i++) {
      const first = innerStarts[outer.items[i]!]!;
      const last = innerStarts[outer.items[i]! + 1]!;
      if (end + last - first > items.length) items = withRoom(items, end + last - first);
      for (let k = first; k < last; k++) {
        const item = innerItems[k]!;
        // It is written in any case, and kept if it is new. That spares a jump which cannot be predicted.
        items[end] = item;
        end += Number(lastList[item] !== list);
        lastList[item] = list;
      }
    }
    starts[list + 1] = end;
  }
  return { starts, items: items.subarray(0, starts[count]) };
}

const MOST_ITEMS = 2 ** 30;

function withRoom(items: Int32Array, length: number): Int32Array<ArrayBuffer> {
  if (length > MOST_ITEMS) throw new InputError('The matrix has too many entries for one rank. Use more ranks.');
  const larger = new Int32Array(Math.min(2 * length, MOST_ITEMS));
  larger.set(items);
  return larger;
}
