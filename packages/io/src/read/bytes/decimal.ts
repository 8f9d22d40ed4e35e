/** The slow way, for all that C and Fortran print: 1.5D+03, 1.5-100, nan, inf. Undefined if it is no number. */
export function parseNumber(text: string): number | undefined {
  const parts = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[edq]([+-]?\d+)|([+-]\d{3}))?$/i.exec(text);
  if (parts) return Number(`${parts[1]}e${parts[2] ?? parts[3] ?? 0}`);
  if (/^[+-]?(nan(\(\w*\))?|1\.#(ind|qnan)\d*)$/i.test(text)) return NaN;
  if (/^[+-]?(inf|infinity|1\.#inf\d*)$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return undefined;
}
