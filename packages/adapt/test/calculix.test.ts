import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { adaptModel, openModel, writeModel } from '@coppice/adapt';
import { describe, expect, test } from 'vitest';
import { has, ROOT } from '../../../test/support/environment.js';
import { ccx, newFiles } from './support.js';

const file = newFiles();

/** From a run on 14,905 nodes of C3D20R: the largest sxx at the hole, and the largest von Mises stress at the fillet. */
const REFERENCE = [257.8, 193.6];

/** The same two stresses, and the number of nodes, straight from the text of an .frd file. */
function readPeaks(path: string): { peaks: number[]; nodes: number } {
  const text = readFileSync(path, 'latin1');
  const rowsAfter = (mark: string): number[][] =>
    text
      .slice(text.indexOf(mark), text.indexOf('\n -3', text.indexOf(mark)))
      .match(/^ -1.*/gm)!
      .map((row) => [row.slice(3, 13), ...row.slice(13).match(/.{12}/g)!].map(Number));
  const xOf = new Map(rowsAfter('    2C').map(([node, x]) => [node, x!]));
  const peaks = [0, 0];
  for (const [node, xx = 0, yy = 0, zz = 0, ...shears] of rowsAfter(' -4  STRESS')) {
    const mises = Math.sqrt(Math.hypot(xx - yy, yy - zz, zz - xx) ** 2 / 2 + 3 * Math.hypot(...shears) ** 2);
    if (xOf.get(node)! < 15) peaks[0] = Math.max(peaks[0]!, xx);
    else peaks[1] = Math.max(peaks[1]!, mises);
  }
  return { peaks, nodes: xOf.size };
}

const TARGETS = process.env.COPPICE_SLOW
  ? { c3d10: [1200, 2000, 3000, 4500], c3d20r: [250, 450, 800, 1200] }
  : { c3d10: [1000, 1500], c3d20r: [200, 300] };

describe.skipIf(!has('ccx'))('with CalculiX', () => {
  test.each(Object.entries(TARGETS))(
    'the bar of %s comes within 1.5 per cent at the hole and the fillet',
    async (type, targets) => {
      let deck = file(`${type}-0.inp`, readFileSync(join(ROOT, `examples/bar-${type}.inp`)));
      const errorIn = (peaks: number[], load = 1) =>
        Math.max(...peaks.map((peak, i) => Math.abs(peak / load / REFERENCE[i]! - 1)));
      let result = ccx(deck);
      expect(errorIn(readPeaks(result).peaks)).toBeGreaterThan(0.06);
      for (const [cycle, targetCells] of targets.entries()) {
        // Its user doubles the load in the second deck, which keeps its forest.
        if (cycle === 1) file(`${type}-1.inp`, readFileSync(deck, 'utf8').replace('PULL, P, -100.', 'PULL, P, -200.'));
        const model = await openModel(deck, { data: [result] });
        expect(model.isResumed).toBe(cycle > 0);
        deck = file(`${type}-${cycle + 1}.inp`);
        await writeModel(deck, adaptModel(model, { field: 'mises', targetCells }), { strict: true });
        result = ccx(deck);
      }
      const { peaks, nodes } = readPeaks(result);
      expect(errorIn(peaks, 2)).toBeLessThan(0.015);
      expect(nodes).toBeLessThan(10_000);
      expect(new Set(readFileSync(deck, 'utf8').match(/TYPE=C3D\w+/g))).toEqual(
        new Set([`TYPE=${type.toUpperCase()}`]),
      );
    },
  );
});
