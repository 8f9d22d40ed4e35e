import { expect, test } from 'vitest';
import { normalShock, obliqueShockAngle, pointBlast, shockTube, SPHERE } from './exact.js';

test("the shock tube has the states of Sod's problem", () => {
  const { density, shockSpeed } = shockTube({ density: 1, pressure: 1 }, { density: 0.125, pressure: 0.1 });
  expect(shockSpeed).toBeCloseTo(1.75216, 5);
  expect([-1.19, 0, 0.927, 0.928, 1.76].map((speed) => density(speed).toFixed(5))).toEqual([
    '1.00000',
    '0.42632',
    '0.42632',
    '0.26557',
    '0.12500',
  ]);
});

test('normal and oblique shocks have their tabulated values', () => {
  expect(normalShock(1.5).pressure).toBeCloseTo(2.458333, 6);
  const angle = obliqueShockAngle(2, Math.PI / 18);
  expect((180 * angle) / Math.PI).toBeCloseTo(39.31393, 5);
  expect(normalShock(2 * Math.sin(angle)).density).toBeCloseTo(1.458426, 6);
});

test("the blast wave has Taylor's constant, and in every dimension holds the mass that it swept up", () => {
  expect(pointBlast(3).constant).toBeCloseTo(1.0328, 3);
  expect(pointBlast(3).density(0.9)).toBeCloseTo(1.2322, 3);
  for (const d of [1, 2, 3]) {
    const { density } = pointBlast(d);
    const shares = Array.from({ length: 4000 }, (_, i) => (i + 0.5) / 4000);
    const mass = shares.reduce((sum, share) => sum + (SPHERE[d]! * share ** (d - 1) * density(share)) / 4000, 0);
    expect(mass / (SPHERE[d]! / d)).toBeCloseTo(1, 3);
  }
});
