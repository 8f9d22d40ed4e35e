const WORDS = [
  '-1',
  '0',
  '7',
  '1000000000',
  '4294967296',
  '1e300',
  '0.5',
  'nan',
  '',
  '\n',
  '"',
  '*',
  '<',
  '$',
  'constructor',
];

/** Damaged copies of a file, the same on every run: cut short, or with bytes, words or lines changed. */
export function* mutations(original: Uint8Array, count: number): Generator<Uint8Array> {
  let state = original.length;
  const random = (limit: number) =>
    Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * limit);
  const changeOne = (text: string, separator: RegExp | string, change: (parts: string[], at: number) => void) => {
    const parts = text.split(separator);
    change(parts, random(parts.length));
    return parts.join('');
  };
  const edits: ((text: string) => string)[] = [
    (text) => text.slice(0, random(text.length)),
    (text) => changeOne(text, '', (bytes, at) => (bytes[at] = String.fromCharCode(random(256)))),
    (text) => changeOne(text, '', (bytes, at) => bytes.splice(at, 4, '\xff\xff\xff\x7f')),
    (text) => changeOne(text, /\b/, (words, at) => (words[at] = WORDS[random(WORDS.length)]!)),
    (text) => changeOne(text, /(?<=\n)/, (lines, at) => lines.splice(at, 1)),
    (text) => changeOne(text, /(?<=\n)/, (lines, at) => lines.splice(random(lines.length), 0, lines[at]!)),
  ];
  const text = Buffer.from(original).toString('latin1');
  for (let i = 0; i < count * Number(process.env.COPPICE_MUTATIONS ?? 1); i++) {
    let damaged = text;
    for (let left = 1 + random(2); left > 0; left--) damaged = edits[random(edits.length)]!(damaged);
    yield Buffer.from(damaged, 'latin1');
  }
}
