// The Python client. Its own tests are pytest's, beside this file.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { cellField, createMesh, hessianIndicator, markByDoerfler, transfer, uniform } from '@coppice/facade';
import { describe, expect, test } from 'vitest';
import { blocksOf, PAGES } from '../../../test/docs/manual.js';
import { DIST, run } from '../../../test/support/built.js';
import { condaPath, has, PYTHON, ROOT } from '../../../test/support/environment.js';
import { newFolder } from '../../../test/support/new-folder.js';
import { THOROUGH, thorough } from '../../../test/support/thorough.js';

const PACKAGE = join(ROOT, 'packages/python');
const CONDA_PYTHON = condaPath('python', 'bin/python');
const PLAIN = {
  PATH: [dirname(process.execPath), process.env.PATH].join(delimiter),
  OMP_NUM_THREADS: '1',
  PYTHONDONTWRITEBYTECODE: '1',
};
const IN_CHECKOUT = { ...PLAIN, PYTHONPATH: PACKAGE, COPPICE_ENGINE: join(DIST, 'engine.js') };

/** What a Python prints. It must succeed. */
function python(
  args: readonly string[],
  { program = CONDA_PYTHON, cwd = ROOT, env = IN_CHECKOUT as object } = {},
): string {
  const { status, stdout, stderr } = run(program, args, { cwd, env: { ...env }, timeout: 280_000 });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

/** The same steps in both languages. Each array is printed as its type and its bytes. */
const CYCLE = `
import coppice
start = coppice.uniform(coppice.read_mesh("cube:hybrid"), 1)
u = coppice.cell_field(start, "u", lambda cell: cell.x * cell.y * cell.z)
errors = coppice.hessian_indicator(u)
marks = coppice.mark_by_doerfler(start, errors)
forest = start.adapt(marks).balance("edge")
cells = forest.transition("conforming")
nodes, ties, faces = cells.nodes(2), forest.nodes(2).constraints, cells.face_table()
arrays = [errors, marks, forest.levels, cells.volumes(), cells.centres(), cells.shape_ids()]
arrays += [nodes.coordinates(), nodes.cell_starts, nodes.cell_nodes, nodes.on_boundary(), ties.indptr, ties.indices, ties.data]
arrays += [faces.cell, faces.neighbour, faces.area, faces.normal, faces.centre, faces.part, faces.cell_face, faces.tag]
arrays += [coppice.transfer(u, cells, method="linear").values, forest.locate(cells.centres()).reference]
for array in arrays:
    print(array.dtype, array.tobytes().hex())
`;

function cycle(): string {
  const start = uniform(createMesh('cube:hybrid'), 1);
  const u = cellField(start, 'u', ({ x, y, z }) => x * y * z);
  const errors = hessianIndicator(u);
  const marks = markByDoerfler(start, errors);
  const forest = start.adapt(marks).balance('edge');
  const cells = forest.transition('conforming');
  const [nodes, ties, faces] = [cells.nodes(2), forest.nodes(2).constraints, cells.faceTable()];
  return [
    [errors, marks, forest.levels, cells.volumes(), cells.centres(), cells.shapeIds()],
    [
      nodes.coordinates(),
      nodes.cellStarts,
      nodes.cellNodes,
      nodes.onBoundary(),
      ties.rowStarts,
      ties.masters,
      ties.weights,
    ],
    [faces.cell, faces.neighbour, faces.area, faces.normal, faces.centre, faces.part, faces.cellFace, faces.tag],
    [transfer(u, cells, { method: 'linear' }).values, forest.locate(cells.centres()).reference],
  ]
    .flat()
    .map(({ constructor, buffer, byteOffset, byteLength }) => {
      const type = constructor.name.replace('Array', '').toLowerCase();
      return `${type} ${Buffer.from(buffer, byteOffset, byteLength).toString('hex')}\n`;
    })
    .join('');
}

/** What the engine loads only when it is needed: HDF5, and its own modules for a plugin. */
const LAZY_PARTS = `
import coppice, pathlib
for name in "a.exo", "a.xdmf", "a.cgns":
    coppice.write_mesh(name, coppice.uniform(coppice.read_mesh("cube:hex"), 1))
    print(coppice.read_mesh(name).tree_count, end=" ")
pathlib.Path("thirds.mjs").write_text("""import { defineScheme } from 'coppice/scheme';
export default defineScheme({ name: 'thirds', splits: [3], types: [{ shape: 'line', corners: [0, 1] }], children: [[[0, 0], [1, 0], [2, 0]]] })""")
print(coppice.uniform(coppice.read_mesh("line", plugins="thirds.mjs", schemes="thirds"), 1).leaf_count)
`;

/** A folder with the examples, and the manual's samples in turn as the program `samples.py`. */
function folderWithSamples(): string {
  const folder = newFolder();
  cpSync(join(ROOT, 'examples'), join(folder, 'examples'), { recursive: true });
  const samples = PAGES.filter(({ path }) => /README|python/.test(path)).flatMap((page) => blocksOf(page, 'python'));
  expect(samples.length).toBeGreaterThan(0);
  writeFileSync(join(folder, 'samples.py'), samples.map(({ code }) => code).join('\n'));
  return folder;
}

test('the package has the version of the library', () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(readFileSync(join(PACKAGE, 'coppice/__init__.py'), 'utf8')).toContain(`__version__ = "${version}"`);
});

test.skipIf(!has('meshio'))("every array has the library's bits, in the system's Python", () => {
  expect(python(['-c', CYCLE], { program: PYTHON }) === cycle()).toBe(true);
});

describe.skipIf(!has('python'))('with the Python of conda-forge', () => {
  test('pytest passes', { timeout: 300_000 }, () => {
    const choice = THOROUGH ? [] : ['-m', 'not thorough'];
    expect(python(['-m', 'pytest', '-q', '-p', 'no:cacheprovider', ...choice], { cwd: PACKAGE })).toMatch(/\d+ passed/);
  });

  thorough("the manual's samples run without a warning", () => {
    python(['-W', 'error::UserWarning', 'samples.py'], { cwd: folderWithSamples() });
  });

  thorough('scikit-fem reaches the optimal rate on the L-shape, and the forest coarsens to its first mesh', () => {
    const example = 'examples/python/lshape.py';
    expect(readFileSync(join(ROOT, example), 'utf8').split('\n').length).toBeLessThan(40);
    const printed = python([example]);
    const steps = [...printed.matchAll(/(\d+) unknowns, energy error (\S+)/g)].map((match) =>
      match.slice(1).map(Number),
    );
    const [[few, large], [many, small]] = [steps.find(([count]) => count! > 200)!, steps.at(-1)!];
    // Linear elements can reach 1/2. Uniform refinement gives 1/3, because of the corner.
    expect(Math.log(large! / small!) / Math.log(many! / few!)).toBeCloseTo(0.5, 1);
    expect(many).toBeGreaterThan(10 * few!);
    expect(printed).toContain('Back at the first mesh: True');
  });

  thorough('the wheel works in a fresh virtual environment outside the checkout', { timeout: 300_000 }, () => {
    const cwd = folderWithSamples();
    const outside = { cwd, env: PLAIN };
    python(['-m', 'pip', 'wheel', '--no-index', '--no-deps', '--no-cache-dir', PACKAGE], outside);
    // There may be no index to take NumPy from.
    python(['-m', 'venv', '--without-pip', '--system-site-packages', 'venv'], outside);
    const inside = { ...outside, program: join(cwd, 'venv/bin/python') };
    const wheel = readdirSync(cwd).find((name) => name.endsWith('.whl'))!;
    python(['-m', 'pip', 'install', '--no-index', '--no-compile', wheel], inside);
    expect(python(['-c', 'import coppice._launch as l; print(l.find_engine())'], inside)).toContain('/venv/');
    python(['samples.py'], inside);
    expect(python(['-c', LAZY_PARTS], inside)).toBe('8 8 8 3\n');
    expect(python(['-m', 'coppice', 'info', 'examples/hybrid-channel.msh'], inside)).toContain('inlet');
  });
});
