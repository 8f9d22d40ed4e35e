import {
  aspectRatio,
  entityCentres,
  faceVector,
  InputError,
  scaledJacobian,
  shapeNamed,
  signedVolume,
} from '@coppice/scheme';
import { checkTransition } from '@coppice/scheme-testkit';
import { expect, test } from 'vitest';
import { hexTransition, siblingNeighbours, subelementLocation } from './index.js';

const hex = shapeNamed('hex');
const pyramid = shapeNamed('pyramid');
const children = [{ shape: 'hex', corners: [] }];
const TYPES = Array.from({ length: 62 }, (_, i) => i + 1);
const maskOf = (type) => parseInt([...type.toString(2).padStart(6, '0')].reverse().join(''), 2);
const fill = (type) => hexTransition.fill({ shape: hex, mask: maskOf(type), children });
const placesIn = (shape, corners) => corners.map((node) => [...entityCentres(shape.id).slice(3 * node, 3 * node + 3)]);
const coordinates = ({ corners }, shape = hex) => Float64Array.from(placesIn(shape, corners).flat());

test('it keeps every law on quads and hexes', () => {
  expect(checkTransition(hexTransition).failures).toEqual([]);
});

test('face 0 is the most significant bit of the type', () => {
  expect([0b1, 0b10001, 0b100000].map((mask) => hexTransition.transitionType({ shape: hex, mask }))).toEqual([
    32, 34, 1,
  ]);
});

test('k hanging faces give 6 + 3k pyramids, and six give the children', () => {
  for (const type of TYPES) {
    const hanging = type.toString(2).replaceAll('0', '').length;
    expect(fill(type).map(({ shape }) => shape)).toEqual(Array(6 + 3 * hanging).fill('pyramid'));
  }
  expect(fill(63)).toBe(children);
});

test('subelements have the handedness of their leaf, so their face numbers need no flip', () => {
  for (const shape of [shapeNamed('quad'), hex]) {
    for (let mask = 1; mask < 2 ** shape.faces.length - 1; mask++) {
      const cells = hexTransition.fill({ shape, mask, children });
      expect(cells.every((cell) => signedVolume(shapeNamed(cell.shape).id, coordinates(cell, shape)) > 0)).toBe(true);
    }
  }
});

test('ids and locations are those of the examples in Leistikow 2024', () => {
  expect(subelementLocation(34, 10)).toEqual({ face: 4, split: true, quarter: 0b110 });
  expect(subelementLocation(38, 1)).toEqual({ face: 0, split: true, quarter: 2 });
  expect(subelementLocation(38, 4)).toEqual({ face: 1, split: false, quarter: 0 });
});

test('ids go by face, then in z-order of the two axes of the face', () => {
  const quarters = [
    [0, 2, 1, 3],
    [0, 4, 1, 5],
    [0, 4, 2, 6],
  ];
  for (const type of TYPES) {
    const expected = [0, 1, 2, 3, 4, 5].flatMap((face) =>
      (type >> (5 - face)) & 1
        ? quarters[face >> 1].map((quarter) => ({ face, split: true, quarter }))
        : [{ face, split: false, quarter: 0 }],
    );
    expect(fill(type).map((_, id) => subelementLocation(type, id))).toEqual(expected);
  }
});

test('the subelements of a cube have the quality that Leistikow reports', () => {
  for (const [id, cell] of fill(38).entries()) {
    const [jacobian, aspect] = subelementLocation(38, id).split ? [0.53, 0.707] : [0.707, 0.95];
    expect(scaledJacobian(pyramid.id, coordinates(cell))).toBeCloseTo(jacobian, 3);
    expect(aspectRatio(pyramid.id, coordinates(cell))).toBeCloseTo(aspect, 3);
  }
});

test('siblings name each other, share two nodes or more, and their faces cancel', () => {
  for (const type of TYPES) {
    const cells = fill(type);
    const vector = (id, face) => {
      const out = new Float64Array(3);
      faceVector(pyramid.id, face, coordinates(cells[id]), out);
      return [...out];
    };
    const nodes = (id, face) => pyramid.faces[face].map((corner) => cells[id].corners[corner]);
    const table = cells.map((_, id) => [0, 1, 2, 3, 4].map((face) => siblingNeighbours(type, id, face)));
    table.forEach((row, id) => {
      expect(row.pop()).toEqual([]);
      row.forEach((found, face) => {
        expect([1, 2]).toContain(found.length);
        for (const { id: other, dualFace } of found) {
          const back = table[other][dualFace];
          expect(back).toContainEqual({ id, dualFace: face });
          expect(nodes(id, face).filter((node) => nodes(other, dualFace).includes(node)).length).toBe(
            5 - found.length - back.length,
          );
          const gap = vector(id, face).map((x, axis) => x / found.length + vector(other, dualFace)[axis] / back.length);
          expect(Math.hypot(...gap)).toBe(0);
        }
      });
    });
  }
});

test('a type, id or face out of range is refused', () => {
  for (const [type, id] of [
    [0, 0],
    [63, 0],
    [32, 9],
    [32, -1],
    [1.5, 0],
  ]) {
    expect(() => subelementLocation(type, id)).toThrow(InputError);
  }
  expect(() => siblingNeighbours(32, 0, 5)).toThrow(InputError);
});

test('it refuses other shapes by pointing to conforming, and other splits by naming them', () => {
  const rule = (shape, splits) => ({ name: 'mine', types: [{ shape }], rootType: 0, splits });
  expect(hexTransition.refuses(rule('hex', [2, 2, 2]))).toBeUndefined();
  expect(hexTransition.refuses(rule('quad', [2, 2, 1]))).toBeUndefined();
  expect(hexTransition.refuses(rule('tet', [2, 2, 2]))).toMatch(/mine has the shape tet.*'conforming'/);
  expect(hexTransition.refuses(rule('hex', [2, 2, 1]))).toMatch(/mine splits 2 x 2 x 1/);
  expect(hexTransition.refuses(rule('quad', [3, 3, 1]))).toMatch(/mine splits 3 x 3$/);
});
