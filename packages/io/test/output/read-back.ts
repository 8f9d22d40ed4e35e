import { join } from 'node:path';
import { expect } from 'vitest';
import { PYTHON, ROOT } from '../../../../test/support/environment.js';
import { run } from '../../../../test/support/run.js';

/** What another program finds in each file. */
export function readWith(tool: 'vtk' | 'gmsh' | 'meshio', paths: string[], script = 'read-back.py') {
  const { status, stdout, stderr } = run(PYTHON, [join(ROOT, 'packages/io/test/output', script), tool, ...paths]);
  expect(status, stderr).toBe(0);
  expect(stderr).not.toMatch(/ERR|Error/);
  return JSON.parse(stdout.trim().split('\n').at(-1)!);
}
