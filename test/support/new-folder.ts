import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterThisFile } from './clean-up.js';

/** A new, empty folder, which is removed after the test file. */
export function newFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'coppice-'));
  afterThisFile(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
