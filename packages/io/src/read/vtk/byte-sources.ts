import { CUT_OFF, type Fail } from '../mesh-format-error.js';

/** Gives the next `length` bytes of an array's data, or fails before allocating if there are not that many. */
export type ByteSource = (length: number) => Uint8Array;

const tooShort = (fail: Fail): never => fail('an array has less data than it announces', CUT_OFF);

export function rawSource(bytes: Uint8Array, fail: Fail): ByteSource {
  let at = 0;
  return (length) => (length > bytes.length - at ? tooShort(fail) : bytes.subarray(at, (at += length)));
}

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const [SPACE, PADDING, INVALID] = [64, 65, 66];

const SEXTETS = new Uint8Array(256).fill(INVALID).fill(SPACE, 0, 33);
for (let value = 0; value < 64; value++) SEXTETS[ALPHABET.charCodeAt(value)] = value;
SEXTETS['='.charCodeAt(0)] = PADDING;

/** Padding may come anywhere, since some programs encode an array's header apart from its data and some do not. */
export function base64Source(text: Uint8Array, fail: Fail): ByteSource {
  const state = { at: 0, bits: 0, held: 0 };
  return (length) => {
    let { at, bits, held } = state;
    if (8 * length > 6 * (text.length - at) + held) tooShort(fail);
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length; at++) {
      if (at === text.length) tooShort(fail);
      const value = SEXTETS[text[at]!]!;
      if (value < SPACE) {
        bits = (bits << 6) | value;
        held += 6;
        if (held >= 8) bytes[filled++] = bits >> (held -= 8);
      } else if (value === PADDING) held = 0;
      else if (value === INVALID) fail('an array is not valid base64, or shorter than it announces');
    }
    Object.assign(state, { at, bits, held });
    return bytes;
  };
}
