import { expect, test } from 'vitest';
import { simulateRanks } from './simulate.js';

test('a token passed round a ring of 512 ranks moves one rank with each exchange', () => {
  const tokens = simulateRanks(512, (communicator) => {
    let token = Uint8Array.of(communicator.rank % 256);
    for (let hop = 0; hop < 3; hop++) {
      [token] = communicator.exchange(new Map([[(communicator.rank + 1) % 512, token]])).values();
    }
    return token[0];
  });
  expect(tokens).toEqual(tokens.map((_, rank) => (rank + 512 - 3) % 256));
});

test('traffic counts the marked part alone, and no message to oneself', () => {
  const [first] = simulateRanks(3, (communicator) => {
    communicator.allGather(new Uint8Array(100));
    const outer = communicator.measure(() => {
      communicator.exchange(new Map([0, 1, 2].map((to) => [to, new Uint8Array(10 + to)])));
      communicator.allGather(new Uint8Array(5));
      return communicator.measure(() => communicator.allReduce(new Float64Array(2), 'max')).traffic;
    });
    communicator.exchange(new Map([[1, new Uint8Array(7)]]));
    return outer;
  });
  const nothingSent = { exchanges: 0, allGathers: 0, messagesSent: 0, bytesSent: 0 };
  expect(first.result).toEqual({ ...nothingSent, allReduces: 1, collectiveBytes: 16 });
  const calls = { exchanges: 1, allGathers: 1, allReduces: 1 };
  expect(first.traffic).toEqual({ ...calls, messagesSent: 2, bytesSent: 11 + 12, collectiveBytes: 3 * 5 + 16 });
});

test('a program that catches and wraps every error still gets its answer', () => {
  const sums = simulateRanks(4, (communicator) => {
    try {
      return communicator.allReduce(Float64Array.of(communicator.rank), 'sum')[0];
    } catch (cause) {
      if (communicator.rank % 2 === 0) return -1;
      throw new Error('wrapped', { cause });
    }
  });
  expect(sums).toEqual([6, 6, 6, 6]);
});

test('a program that takes another course when run again is refused', () => {
  let runs = 0;
  const fickle = (communicator) =>
    runs++ < 2 ? communicator.allGather(new Uint8Array(1)) : communicator.exchange(new Map());
  expect(() => simulateRanks(2, fickle)).toThrow(/not repeatable/);
});

test.each([0, -1, 1.5, NaN])('%d ranks are refused', (size) => {
  expect(() => simulateRanks(size, () => 0)).toThrow(/give 1 or more/);
});
