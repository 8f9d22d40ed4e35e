import { join } from 'node:path';
import { expect, test } from 'vitest';
import { importBuilt, userFolder } from '../../../test/support/built.js';
import { expectUnitBox } from './audit.js';
import { box } from './cases.js';

const PROGRAM = `
import { remeshSimplices } from 'coppice/remesh';
export default (communicator, { mesh, size }) => remeshSimplices(mesh, ([x]) => size * (1 + x), { communicator, passes: 4 });
`;

test.each([[2, 0.009], ...(process.env.COPPICE_SLOW ? [[3, 0.05]] : [])])(
  'ranks remesh their parts and then the seams, in %iD',
  async (dimension, size) => {
    const { runRanks } = await importBuilt();
    const program = join(userFolder({ 'program.mjs': PROGRAM }), 'program.mjs');
    const [first, second] = await runRanks(program, { ranks: 2, input: { mesh: box(dimension, 2), size } });
    expect(Buffer.from(second.mesh.vertices.buffer).equals(Buffer.from(first.mesh.vertices.buffer))).toBe(true);
    expectUnitBox(first.mesh);
    expect(first.report.cells).toBeGreaterThan(12_000);
    expect(first.report.unitEdges).toBeGreaterThan(0.99);
    expect(first.report.leastQuality).toBeGreaterThan(0.5);
  },
);
