// A vortex winds a circle of liquid into a thin spiral, and then unwinds it. What does not come back is the error.
// Usage: node reversed-vortex.mjs [LEVEL]. The finest cells are 2^LEVEL to a side; 5 by default.
import { cellField, createMesh, integral, transfer, uniform } from 'coppice';
import { advectFraction, fractionField, fractionRule, markSurface } from 'coppice/vof';

const { PI, hypot, sin } = Math;
const level = Number(process.argv[2] ?? 5);
const period = 15;
const stream = (x, y, time) => (-1.5 / PI) * sin((2 * PI * time) / period) * sin(PI * x) * sin(PI * y);

/** What passes a face is the stream function's difference between its ends. So each cell's fluxes add up to zero. */
function fluxesAt(cells, time) {
  const { area, centre, normal } = cells.faceTable();
  return area.map((length, face) => {
    const [x, y] = [centre[3 * face], centre[3 * face + 1]];
    const [dx, dy] = [(-normal[3 * face + 1] * length) / 2, (normal[3 * face] * length) / 2];
    return stream(x - dx, y - dy, time) - stream(x + dx, y + dy, time);
  });
}

const finest = uniform(createMesh('square:quad'), level);
const start = fractionField(finest, 'fraction', (x, y) => hypot(x - 0.3, y - 0.263662) - 0.2);
// In a step the liquid crosses at most two cells, and so stays on the fine ones.
const steps = 12 * 2 ** level;
const dt = period / steps;

let fraction = start;
let cellSteps = 0;
for (let step = 0; step < steps; step++) {
  const marks = markSurface(fraction, { maxLevel: level, buffer: 1 });
  const cells = fraction.cells.adapt(marks).balance('face');
  fraction = transfer(fraction, cells, { rule: fractionRule });
  fraction = advectFraction(fraction, fluxesAt(cells, (step + 0.5) * dt), dt, { step });
  cellSteps += cells.cellCount;
}

const { values } = transfer(fraction, finest, { rule: fractionRule });
const misses = cellField(finest, 'error', ({ index }) => Math.abs(values[index] - start.values[index]));
const volumeChange = integral(fraction) / integral(start) - 1;
console.log(JSON.stringify({ error: integral(misses), volumeChange, meanCells: Math.round(cellSteps / steps) }));
