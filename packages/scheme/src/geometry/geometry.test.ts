import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  aspectRatio,
  cellVolume,
  distanceOutside,
  entityCentres,
  faceArea,
  faceVector,
  InputError,
  lagrangeBasis,
  quadrature,
  inverseMap,
  scaledJacobian,
  shapeNamed,
  SHAPES,
  signedVolume,
} from '../index.js';

const SEEDED = { seed: 7, numRuns: 25 };
const shapes = SHAPES.slice(1);
const id = (name) => shapeNamed(name).id;
const cell = (...points) => Float64Array.from(points.flat());
const reference = (shape) => cell(...shape.corners.map((c) => [c & 1, (c >> 1) & 1, c >> 2]));
const mirrored = (corners) => corners.map((value, i) => (i % 3 === 0 ? -value : value));
const noise = fc.array(fc.integer({ min: -120, max: 120 }), { minLength: 24, maxLength: 24 });
const distorted = (shape, shifts) => reference(shape).map((value, i) => value + shifts[i] / 1000);
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const triples = (array) => Array.from({ length: array.length / 3 }, (_, i) => [...array.slice(3 * i, 3 * i + 3)]);
const mean = (points) => [0, 1, 2].map((axis) => points.reduce((sum, p) => sum + p[axis], 0) / points.length);

function values(basis, point) {
  const out = new Float64Array(basis.count);
  basis.values(...point, out);
  return out;
}
function gradients(basis, point) {
  const out = new Float64Array(3 * basis.count);
  basis.gradients(...point, out);
  return triples(out);
}
const combine = (weights, corners) =>
  [0, 1, 2].map((axis) => weights.reduce((sum, weight, i) => sum + weight * corners[3 * i + axis], 0));
function integrate(shape, degree, f) {
  const { points, weights } = quadrature(shape.id, degree);
  return triples(points).reduce((sum, point, i) => sum + weights[i] * f(point), 0);
}

describe.each(shapes)('$name', (shape) => {
  const linear = lagrangeBasis(shape.id, 1);

  test('the volume is the integral of the Jacobian, for either handedness', () => {
    fc.assert(
      fc.property(noise, (shifts) => {
        const corners = distorted(shape, shifts);
        const expected = integrate(shape, shape.name === 'quad' ? 30 : 4, (point) => {
          const slopes = gradients(linear, point);
          const [a, b, c] = [0, 1, 2].map((axis) =>
            combine(
              slopes.map((slope) => slope[axis]),
              corners,
            ),
          );
          return [Math.hypot(...a), Math.hypot(...cross(a, b)), dot(cross(a, b), c)][shape.dimension - 1];
        });
        expect(cellVolume(shape.id, corners)).toBeCloseTo(expected, 10);
        expect(cellVolume(shape.id, mirrored(corners))).toBeCloseTo(expected, 10);
        expect(signedVolume(shape.id, corners)).toBeGreaterThan(0);
        expect(signedVolume(shape.id, mirrored(corners))).toBeLessThan(0);
      }),
      SEEDED,
    );
  });

  test('a cell of level 30 keeps its volume away from the origin', () => {
    const tiny = reference(shape).map((value) => 1000 + value * 2 ** -30);
    expect(cellVolume(shape.id, tiny) * 2 ** (30 * shape.dimension)).toBeCloseTo(
      integrate(shape, 0, () => 1),
      14,
    );
  });

  test('face vectors point outwards, sum to zero, and are as long as a plane face is large', () => {
    fc.assert(
      fc.property(noise, fc.boolean(), (shifts, mirror) => {
        const corners = mirror ? mirrored(distorted(shape, shifts)) : distorted(shape, shifts);
        const points = triples(corners);
        const vectors = shape.faces.map((face, f) => {
          const out = new Float64Array(3);
          faceVector(shape.id, f, corners, out);
          expect(dot(out, mean(face.map((corner) => points[corner])))).toBeGreaterThan(dot(out, mean(points)));
          if (face.length === 4) {
            const area = cellVolume(id('quad'), cell(...face.map((corner) => points[corner])));
            expect(faceArea(shape.id, f, corners)).toBeCloseTo(area, 12);
          } else if (shape.name !== 'quad') {
            expect(Math.hypot(...out)).toBeCloseTo(faceArea(shape.id, f, corners), 12);
          }
          return out;
        });
        expect(Math.hypot(...mean(vectors))).toBeLessThan(1e-14);
      }),
      SEEDED,
    );
  });

  const orders = ['line', 'quad', 'hex'].includes(shape.name) ? [1, 2, 3, 6] : [1, 2];
  test.each(orders)('order %i is nodal, reproduces its polynomials, and has the right gradients', (order) => {
    const basis = lagrangeBasis(shape.id, order);
    const nodes = triples(basis.points);
    nodes.forEach((node, i) => {
      const errors = values(basis, node).map((value, j) => Math.abs(value - (i === j ? 1 : 0)));
      expect(Math.max(...errors)).toBeLessThan(1e-12);
      expect(gradients(basis, node).flat().every(Number.isFinite)).toBe(true);
    });
    const polynomial = ([x, y, z]) => (0.3 + x - 0.7 * y + 0.4 * z) ** order;
    for (const point of triples(quadrature(shape.id, 2).points)) {
      const sum = values(basis, point).reduce((total, value, i) => total + value * polynomial(nodes[i]), 0);
      expect(sum).toBeCloseTo(polynomial(point), 11);
      const slopes = gradients(basis, point);
      for (const axis of [0, 1, 2]) {
        const [up, down] = [1e-6, -1e-6].map((step) => values(basis, point.with(axis, point[axis] + step)));
        expect(Math.max(...up.map((value, i) => Math.abs((value - down[i]) / 2e-6 - slopes[i][axis])))).toBeLessThan(
          1e-6,
        );
      }
    }
  });

  test('order 2 has a node on each corner, edge, quad and hex, and only those of a face reach it', () => {
    const carriers = shape.entities.filter((entity) => ['vertex', 'line', 'quad', 'hex'].includes(entity.shape));
    const centres = triples(entityCentres(shape.id));
    const basis = lagrangeBasis(shape.id, 2);
    expect(triples(basis.points)).toEqual(carriers.map((entity) => centres[shape.entities.indexOf(entity)]));
    for (const face of shape.faces) {
      const weights = [[1], [0.3, 0.7], [0.1, 0.3, 0.6], [0.1, 0.2, 0.3, 0.4]][face.length - 1];
      const onFace = values(basis, combine(weights, cell(...face.map((corner) => centres[corner]))));
      carriers.forEach(({ corners }, node) => {
        if (!corners.every((corner) => face.includes(corner))) expect(onFace[node]).toBeCloseTo(0, 13);
      });
    }
  });

  test.each([0, 1, 2, 3, 4, 7, 12, 40])('quadrature of degree %i integrates monomials exactly', (degree) => {
    const exact = {
      line: (a) => 1 / (a + 1),
      quad: (a, b) => 1 / (a + 1) / (b + 1),
      hex: (a, b, c) => 1 / (a + 1) / (b + 1) / (c + 1),
      triangle: (a, b) => 1 / (b + 1) / (a + b + 2),
      prism: (a, b, c) => 1 / (b + 1) / (a + b + 2) / (c + 1),
      tet: (a, b, c) => 1 / (b + 1) / (b + c + 2) / (a + b + c + 3),
      pyramid: (a, b, c) => (1 / (b + c + 2) + 1 / (a + c + 2)) / (c + 1) / (a + b + c + 3),
    }[shape.name];
    const third = Math.floor(degree / 3);
    for (const powers of [
      [degree, 0, 0],
      [0, degree, 0],
      [0, 0, degree],
      [degree - 2 * third, third, third],
    ]) {
      const [a, b, c] = powers.map((power, axis) => (axis < shape.dimension ? power : 0));
      expect(integrate(shape, degree, ([x, y, z]) => x ** a * y ** b * z ** c) / exact(a, b, c)).toBeCloseTo(1, 11);
    }
  });

  test('reference coordinates invert the map at any scale, up to the corners', () => {
    const out = new Float64Array(3);
    const points = [...triples(quadrature(shape.id, 2).points), ...triples(entityCentres(shape.id))];
    fc.assert(
      fc.property(noise, fc.constantFrom(1e-12, 1, -1e9), (shifts, scale) => {
        const corners = distorted(shape, shifts).map((value) => scale * (value + 5));
        for (const point of points) {
          expect(inverseMap(shape.id, corners, ...combine(values(linear, point), corners), out)).toBe(true);
          expect(Math.hypot(...out.map((value, axis) => value - point[axis]))).toBeLessThan(1e-9);
        }
      }),
      SEEDED,
    );
    expect(inverseMap(shape.id, new Float64Array(24), 1, 1, 1, out)).toBe(false);
    expect(distanceOutside(shape.id, ...out)).toBe(Infinity);
  });

  test('the distance outside is measured along the normal of each face', () => {
    const centres = triples(entityCentres(shape.id));
    const normal = new Float64Array(3);
    shape.faces.forEach((_, face) => {
      faceVector(shape.id, face, reference(shape), normal);
      for (const step of [-0.01, 0, 0.01]) {
        const point = centres[shape.firstFace + face].map(
          (x, axis) => x + (step * normal[axis]) / Math.hypot(...normal),
        );
        expect(distanceOutside(shape.id, ...point)).toBeCloseTo(step, 12);
      }
    });
  });
});

test('higher orders list the nodes of an entity along its own axes', () => {
  const nodes = triples(lagrangeBasis(id('hex'), 3).points.map((value) => Math.round(3 * value)));
  expect(nodes.slice(8, 10)).toEqual([
    [1, 0, 0],
    [2, 0, 0],
  ]);
  expect(nodes.slice(32, 36)).toEqual([
    [0, 1, 1],
    [0, 2, 1],
    [0, 1, 2],
    [0, 2, 2],
  ]);
  expect(lagrangeBasis(id('hex'), 10).count).toBe(1331);
});

test('an order or degree out of range is refused', () => {
  for (const [name, order] of [
    ['tet', 3],
    ['hex', 11],
    ['quad', 0],
    ['line', 1.5],
  ]) {
    expect(() => lagrangeBasis(id(name), order)).toThrow(InputError);
  }
  for (const degree of [-1, 41, NaN]) expect(() => quadrature(id('hex'), degree)).toThrow(InputError);
});

test('a point off a surface cell gets the coordinates of its foot', () => {
  const out = new Float64Array(3);
  inverseMap(id('quad'), cell([0, 0, 0], [2, 0, 0], [0, 1, 1], [2, 1, 1]), 0.5, 0.5 + 3, 0.5 - 3, out);
  expect([...out]).toEqual([0.25, 0.5, 0]);
});

describe('quality', () => {
  const square = [
    [0, 0, 0],
    [1, 0, 0],
    [0, 1, 0],
    [1, 1, 0],
  ];
  const triangle = [
    [0, 0, 0],
    [1, 0, 0],
    [0.5, Math.sqrt(3) / 2, 0],
  ];
  const raised = (points) => [...points, ...points.map(([x, y]) => [x, y, 1])];

  test.each([
    ['line', cell([0, 0, 0], [0, 1, 1]), 1, 1],
    ['quad', cell(...square), 1, 1],
    ['triangle', cell(...triangle.map(([x, y]) => [x, 0, y])), 1, 1],
    ['hex', cell(...raised(square)), 1, 1],
    ['prism', cell(...raised(triangle)), 1, 1],
    ['tet', cell([0, 0, 0], [1, 1, 0], [1, 0, 1], [0, 1, 1]), 1, 1],
    // Leistikow 2024: the pyramids on a whole face and on a quarter face of a cube.
    ['pyramid', cell(...square, [0.5, 0.5, 0.5]), 0.707, 0.95],
    ['pyramid', cell(...square, [1, 1, 1]), 0.53, 0.707],
  ])('%s has its known quality in either handedness (%#)', (name, corners, jacobian, aspect) => {
    for (const each of [corners, mirrored(corners)]) {
      expect(scaledJacobian(id(name), each)).toBeCloseTo(jacobian, 3);
      expect(aspectRatio(id(name), each)).toBeCloseTo(aspect, 3);
    }
  });

  test('a folded corner is negative and a collapsed cell is 0', () => {
    expect(scaledJacobian(id('quad'), cell(...square.with(3, [0.3, 0.3, 0])))).toBeLessThan(0);
    expect(scaledJacobian(id('hex'), cell(...raised(square).with(7, [0.4, 0.4, 0.4])))).toBeLessThan(0);
    for (const shape of shapes) {
      expect(scaledJacobian(shape.id, new Float64Array(24))).toBe(0);
      expect(aspectRatio(shape.id, new Float64Array(24))).toBe(0);
    }
  });
});
