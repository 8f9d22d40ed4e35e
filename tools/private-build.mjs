// A private build of the source as it is now, made once and then shared by everything that asks for it.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE, fingerprint, ROOT } from './workspace.mjs';

const BUILDS = join(CACHE, 'builds');
const KEEP_UNUSED_MS = 2 * 3600_000;

function removeUnused() {
  for (const name of readdirSync(BUILDS)) {
    const used = statSync(join(BUILDS, name), { throwIfNoEntry: false })?.mtimeMs;
    if (Date.now() - used > KEEP_UNUSED_MS) rmSync(join(BUILDS, name), { recursive: true, force: true });
  }
}

/** The folder of a build without types, with the benchmark. */
export function privateBuild() {
  const folder = join(BUILDS, fingerprint());
  if (!existsSync(folder)) {
    mkdirSync(BUILDS, { recursive: true });
    removeUnused();
    const draft = mkdtempSync(join(BUILDS, 'draft-'));
    try {
      const args = [join(ROOT, 'tools/bundle.mjs'), '--no-types', '--bench', '--out', draft];
      execFileSync(process.execPath, args, { stdio: ['ignore', 2, 2] });
      renameSync(draft, folder);
    } catch (error) {
      rmSync(draft, { recursive: true, force: true });
      // Another process may have finished the same build first.
      if (!existsSync(folder)) throw error;
    }
  }
  utimesSync(folder, new Date(), new Date());
  return folder;
}
