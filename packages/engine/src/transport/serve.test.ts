import { LimitError } from '@coppice/scheme';
import { expect, test } from 'vitest';
import { Handle, Shaped, shapeOf, type Operation } from '../operation.js';
import { Channel } from './channel.js';
import { serve } from './serve.js';

// Bytes as docs/protocol.md lays them out, written without the engine's own writer.
const u32 = (value: number): number[] => [...new Uint8Array(Uint32Array.of(value).buffer)];
const f64 = (value: number): number[] => [...new Uint8Array(Float64Array.of(value).buffer)];
const text = (value: string): number[] => [...u32(Buffer.byteLength(value)), ...Buffer.from(value)];
const number = (value: number): number[] => [3, ...f64(value)];
const string = (value: string): number[] => [4, ...text(value)];
const list = (...items: number[][]): number[] => [5, ...u32(items.length), ...items.flat()];
const map = (entries: Record<string, number[]>): number[] => [
  6,
  ...u32(Object.keys(entries).length),
  ...Object.entries(entries).flatMap(([key, value]) => [...text(key), ...value]),
];
const frame = (...items: number[][]): number[] => [...u32(list(...items).length), ...list(...items)];
const hello = (protocol = 1): number[] => frame(string('hello'), map({ protocol: number(protocol) }));
const call = (name: string, value = [0], ...freed: number[]): number[] =>
  frame(string('call'), string(name), map({ value }), list(...freed.map(number)));

const OPERATIONS: Record<string, Operation> = {
  echo: ({ value }) => value,
  shape: ({ value }) => shapeOf(value as Int16Array),
  make: () => new Handle('thing', {}, { count: 3 }),
  unsendable: () => [new Handle('thing', {}), new Date()],
  table: async () => new Shaped(Int8Array.of(1, 2, 3, 4, 5, 6), [2, 3]),
  fail: (_, { onNote }) => {
    onNote({ kind: 'remark', code: 'near', message: 'Close to the limit.' });
    throw new LimitError('cells', 'Too many.');
  },
};

/** What the engine writes for this input, which it gets and gives `step` bytes at a time. */
async function converse(input: number[], step = Infinity): Promise<{ output: Buffer; channel: Channel }> {
  const [unread, written] = [[...input], [] as number[]];
  const channel = new Channel({
    read(into) {
      const bytes = unread.splice(0, Math.min(step, into.length));
      into.set(bytes);
      return bytes.length;
    },
    write: (bytes) => -written.length + written.push(...bytes.subarray(0, step)),
  });
  await serve(channel, (name) => OPERATIONS[name]);
  return { output: Buffer.from(written), channel };
}

const result = (value: number[], contents: number[] = []): Buffer =>
  Buffer.from([...frame(string('result'), value, list()), ...contents]);
const entry = (key: string, value: string): Buffer => Buffer.from([...text(key), ...string(value)]);

test.each([1, 7, Infinity])('every kind of value comes back as it went, in pieces of %d bytes', async (step) => {
  const arrays = [list([7, 2, 2, ...f64(2), ...f64(5000)]), [7, 7, 1, ...f64(0)], [7, 7, 1, ...f64(1)]];
  const value = list([0], [1], [2], number(-0), string('größe'), map({ inner: list(...arrays) }));
  const contents = [...Array.from({ length: 20_000 }, (_, i) => i % 251), ...f64(Math.PI)];
  const { output } = await converse([...hello(), ...call('echo', value), ...contents], step);
  expect(output.includes(result(value, contents))).toBe(true);
});

test('arrays keep their shapes in both directions', async () => {
  const sent = [...call('shape', [7, 1, 2, ...f64(1), ...f64(2)]), 8, 9];
  const { output } = await converse([...hello(), ...sent, ...call('table')]);
  expect(output.includes(result(list(number(1), number(2))))).toBe(true);
  expect(output.includes(result([7, 0, 2, ...f64(2), ...f64(3)], [1, 2, 3, 4, 5, 6]))).toBe(true);
});

test('a freed handle is an error, and the frames after it are read in step', async () => {
  const stale = [...call('echo', list([8, ...f64(1)], [7, 1, 1, ...f64(2)]), 1), 8, 9];
  const { output, channel } = await converse([...hello(), ...call('make'), ...stale, ...call('make')]);
  const made = (id: number): Buffer => result([9, ...f64(id), ...text('thing'), ...map({ count: number(3) })]);
  expect([made(1), entry('kind', 'handle'), made(2)].map((bytes) => output.includes(bytes))).not.toContain(false);
  expect(channel.handles.size).toBe(1);
});

test('a result that cannot be sent is an error, and leaves no handle', async () => {
  const { output, channel } = await converse([...hello(), ...call('unsendable')]);
  expect(output.includes(entry('kind', 'internal'))).toBe(true);
  expect(channel.handles.size).toBe(0);
});

test('an error comes with its kind, its limit and the notes before it', async () => {
  const { output } = await converse([...hello(), ...call('fail')]);
  for (const bytes of [entry('kind', 'limit'), entry('limit', 'cells'), entry('code', 'near')])
    expect(output.includes(bytes)).toBe(true);
});

test('another version of the protocol is refused, and no call is served', async () => {
  const { output } = await converse([...hello(2), ...call('make')]);
  expect(output.includes(entry('kind', 'protocol'))).toBe(true);
  expect(output.includes('thing')).toBe(false);
});

test('the engine ends when the client goes, wherever in a frame that is', async () => {
  const input = [...hello(), ...call('echo', [7, 1, 1, ...f64(2)]), 8, 9];
  for (let end = 0; end < input.length; end++)
    expect((await converse(input.slice(0, end))).output.includes('error')).toBe(false);
});
