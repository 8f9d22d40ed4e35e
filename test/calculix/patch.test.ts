// The patch test: with a linear displacement on the boundary, any sound mesh has it at every node.
import { finishCells, uniform, createMesh } from '@coppice/facade';
import { describe, expect, test } from 'vitest';
import { scattered } from '../../packages/kernel/test/forest/conformity.js';
import { unstructuredHexes } from '../../packages/kernel/test/forest/unstructured.js';
import { has } from '../support/environment.js';
import { newFolder } from '../support/new-folder.js';
import { cardsOf, ccx, nodesOf, printed, withProbe } from './ccx.js';
import { write } from './decks.js';

const displacement = ([x, y, z]) => [x + 2 * y - z, 0.5 * y + 3 * z, z - x + y].map((value) => 1e-3 * value);

describe.skipIf(!has('ccx'))('CalculiX passes the patch test', () => {
  test.each([
    ['hexes', 'C3D8', () => uniform(unstructuredHexes(3, { schemes: ['hex-peano'] }), 1), 0.03],
    ['bisection', 'C3D4', () => uniform(createMesh('cube:tet', { schemes: ['tet-bisection'] }), 2), 0.05],
  ])('on the transition %s, with %s alone', (transition, type, make, share) => {
    const cells = finishCells(scattered(make(), 3, 1, share), { transition });
    expect(cells.subelementCount).toBeGreaterThan(100);
    const { text } = write(cells);
    const blocks = cardsOf(text, 'ELEMENT');
    expect(new Set(blocks.map(({ keyword }) => /TYPE=(\w+)/.exec(keyword)[1]))).toEqual(new Set([type]));
    const nodes = nodesOf(text);
    const own = cells.nodes(1);
    const coordinates = own.coordinates();
    const keyOf = (point) => Array.from(point, (x) => Math.round(1e6 * x + 0.1) + 0).join();
    const outer = new Set(Array.from(own.onBoundary(), (node) => keyOf(coordinates.subarray(3 * node, 3 * node + 3))));
    const held = [...nodes].filter(([, point]) => outer.has(keyOf(point)));
    expect(held.length).toBe(outer.size);
    const rows = held.flatMap(([node, point]) =>
      displacement(point).map((u, i) => `${node},${i + 1},${i + 1},${u.toExponential(10)}`),
    );
    const deck = `${text}*ELSET,ELSET=EVERY
${blocks.flatMap((block) => block.rows.map(([label]) => label)).join('\n')}
*MATERIAL,NAME=STEEL
*ELASTIC
210000,0.3
*SOLID SECTION,ELSET=EVERY,MATERIAL=STEEL
*STEP
*STATIC
*BOUNDARY
${rows.join('\n')}
*END STEP
`;
    const { error, results } = ccx(newFolder(), withProbe(deck, 'U'));
    expect(error).toBe('');
    const found = printed(results, 'displacements', 'PROBE');
    const misses = [...nodes].flatMap(([node, point]) =>
      displacement(point).map((u, i) => Math.abs(u - found.get(node)[i])),
    );
    expect(nodes.size - held.length).toBeGreaterThan(50);
    // The results have seven digits.
    expect(Math.max(...misses)).toBeLessThan(2e-9);
  });
});
