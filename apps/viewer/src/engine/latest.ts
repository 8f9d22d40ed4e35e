/** Remembers the last result, and what it was made from. A failure leaves both as they were. */
export class Latest<T> {
  private last: { readonly key: string; readonly value: T } | undefined;

  get(inputs: unknown, make: () => T): T {
    const key = JSON.stringify(inputs);
    if (this.last?.key !== key) this.last = { key, value: make() };
    return this.last.value;
  }
}
