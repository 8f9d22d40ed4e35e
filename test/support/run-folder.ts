import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Vitest's global setup: one folder outside the checkout that all test files of a run can share. */
export default function createRunFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'coppice-run-'));
  process.env.COPPICE_RUN_FOLDER = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
