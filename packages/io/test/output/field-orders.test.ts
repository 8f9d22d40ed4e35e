import { createMesh, encodeMesh, nodeField, uniform } from '@coppice/facade';
import { expect, test } from 'vitest';

const cells = uniform(createMesh('square:quad'), 1);

test.each([
  [1, undefined, []],
  [2, undefined, ['field-order-dropped']],
  [2, 1, []],
  [2, 2, []],
  [3, 2, ['field-order-dropped']],
] as const)('a node field of order %i, written with the order %s, gets the notes %j', (own, order, expected) => {
  const codes: string[] = [];
  const fields = [nodeField(cells.nodes(own), 'u', 1)];
  Array.from(encodeMesh('vtu', cells, { fields, order, onNote: ({ code }) => void codes.push(code) }));
  expect(codes).toEqual(expected);
});
