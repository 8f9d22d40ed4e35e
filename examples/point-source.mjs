// Jeong and Yang's point source: liquid wells up at the origin at the rate 2π, so its front is at R² = R0² + 2t.
// Usage: node point-source.mjs [LEVEL]. The surface is LEVEL levels finer than 8 by 8 distorted quads; 2 by default.
import { createMesh, integral, transfer, uniform } from 'coppice';
import { advectFraction, fractionField, fractionRule, markSurface, reconstructSurface } from 'coppice/vof';

const { PI, abs, atan2, hypot, sin, sqrt } = Math;
const level = Number(process.argv[2] ?? 2);
const [side, firstRadius, dt] = [3, 0.5, 0.005];

/** A quarter of the plane. Its inner vertices are moved, so that no cell is a parallelogram. */
function distortedMesh() {
  const { data } = createMesh('brick:8x8');
  const vertices = data.vertices.slice();
  for (let at = 0; at < vertices.length; at += 3) {
    const [x, y] = [vertices[at] / 8, vertices[at + 1] / 8];
    vertices[at] = side * (x + 0.05 * sin(PI * x) * sin(2 * PI * y));
    vertices[at + 1] = side * (y + 0.05 * sin(2 * PI * x) * sin(PI * y));
  }
  return createMesh({ ...data, vertices });
}

/** What passes a face is the angle that it fills, seen from the source. The cell at the origin is left with a surplus. */
function fluxesOf(cells) {
  const { area, centre, normal, neighbour } = cells.faceTable();
  return area.map((length, face) => {
    const [x, y] = [centre[3 * face], centre[3 * face + 1]];
    const isWall = neighbour[face] < 0 && Math.min(x, y) < 1e-9;
    const distance = x * normal[3 * face] + y * normal[3 * face + 1];
    return isWall ? 0 : atan2(length * distance, x * x + y * y - (length * length) / 4);
  });
}

function adapted(fraction) {
  return fraction.cells.adapt(markSurface(fraction, { maxLevel: level })).balance('face');
}

const drop = (cells) => fractionField(cells, 'fraction', (x, y) => hypot(x, y) - firstRadius);
let fraction = drop(uniform(distortedMesh()));
for (let pass = 0; pass < level; pass++) fraction = drop(adapted(fraction));
const firstVolume = integral(fraction);

for (let step = 1; step <= 700; step++) {
  fraction = transfer(fraction, adapted(fraction), { rule: fractionRule });
  fraction = advectFraction(fraction, fluxesOf(fraction.cells), dt, { step });
  if (![300, 500, 700].includes(step)) continue;

  const time = step * dt;
  const radius = sqrt(firstRadius ** 2 + 2 * time);
  const { points } = reconstructSurface(fraction);
  const errors = [];
  for (let at = 0; at < points.length; at += 3) errors.push(abs(hypot(points[at], points[at + 1]) - radius));
  const [largestError, meanError] = [Math.max(...errors), errors.reduce((a, b) => a + b) / errors.length];
  const volumeError = integral(fraction) - firstVolume - (PI / 2) * time;
  console.log(JSON.stringify({ time, radius, largestError, meanError, volumeError, cells: fraction.cells.cellCount }));
}
