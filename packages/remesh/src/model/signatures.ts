import { entryOf } from '@coppice/kernel';

/** Numbers the distinct lists of groups, so that one integer tells which groups something is in. 0 is none. */
export class Signatures {
  readonly lists: (readonly number[])[] = [[]];
  private readonly longer: Map<number, number>[] = [new Map()];

  /** The signature with one more group. Groups must be added in ascending order. */
  with(signature: number, group: number): number {
    const list = this.lists[signature]!;
    if (list.at(-1) === group) return signature;
    return entryOf(this.longer[signature]!, group, () => {
      this.longer.push(new Map());
      return this.lists.push([...list, group]) - 1;
    });
  }

  /** The groups that both have. */
  common(first: number, second: number): number {
    if (first === second || first === 0) return first;
    const others = this.lists[second]!;
    return this.lists[first]!.reduce(
      (result, group) => (others.includes(group) ? this.with(result, group) : result),
      0,
    );
  }
}
