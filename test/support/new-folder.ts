import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

const folders: string[] = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A new, empty folder, which is removed after the test file. */
export function newFolder(): string {
  folders.push(mkdtempSync(join(tmpdir(), 'coppice-')));
  return folders.at(-1)!;
}
