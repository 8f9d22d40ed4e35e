/** Gives out names that differ: one that is taken gets `_2`, `_3`... */
export class DistinctNames {
  private readonly taken = new Set<string>();

  constructor(private readonly rules: { readonly ignoreCase?: boolean; readonly longest?: number } = {}) {}

  claim(wanted: string): string {
    for (let attempt = 1; ; attempt++) {
      const suffix = attempt === 1 ? '' : `_${attempt}`;
      const name = shortened(wanted || '_', (this.rules.longest ?? Infinity) - suffix.length) + suffix;
      const key = this.rules.ignoreCase ? name.toUpperCase() : name;
      if (this.taken.has(key)) continue;
      this.taken.add(key);
      return name;
    }
  }
}

/** As many whole characters as fit that many bytes of UTF-8. */
function shortened(text: string, bytes: number): string {
  return 3 * text.length <= bytes
    ? text
    : text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(bytes)).read);
}

/** For formats that put a name between double quotes on one line, and have no escape. */
export const quotable = (name: string): string => name.replaceAll('"', "'").replace(/\p{Cc}/gu, '_');

/** What XML cannot hold at all becomes an underscore. */
export const xmlSafe = (text: string): string => text.replace(/(?![\t\n\r])[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, '_');

/** Text for an attribute. */
export const xmlText = (text: string): string =>
  xmlSafe(text).replace(
    /[<>&"\t\n\r]/g,
    (char) => ({ '<': '&lt;', '>': '&gt;', '&': '&amp;', '"': '&quot;' })[char] ?? `&#${char.charCodeAt(0)};`,
  );
