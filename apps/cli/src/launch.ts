// The command's first file. Loading and compiling the package's modules takes longer than a small run does, so the
// commonest runs go through one script for which V8's compiled code is kept. tools/quick-start.mjs builds that script.
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

/** The build gives the script's name, which changes with its text. The wheel's engine has none. */
declare const QUICK_SCRIPT: string | undefined;

/** The script is a second copy of the library, so nothing that imports the first may run with it. */
function fitsScript([command = '', ...rest]: readonly string[]): boolean {
  return ['refine', 'info'].includes(command) && !rest.some((word) => /^--(plugin|ranks|mpi)/.test(word));
}

/** As Python does with its bytecode. If the folder is read-only, the next run compiles again. */
function keep(script: Script, path: string): void {
  const draft = `${path}.${process.pid}`;
  try {
    writeFileSync(draft, '');
    writeFileSync(draft, script.createCachedData());
    renameSync(draft, path);
  } catch {
    rmSync(draft, { force: true });
  }
}

/** Few runs use these, and they take long to load. */
const RARE_MODULES = /^(fflate|node:(child_process|crypto|stream\/promises|worker_threads|zlib))$/;

const load = createRequire(import.meta.url);
const loadLazily = (name: string): unknown =>
  RARE_MODULES.test(name) ? new Proxy({}, { get: (_, key) => load(name)[key] }) : load(name);

/**
 * A command runs each loop once, and V8 would spend more time on compiling them than the command on its work. So it is
 * told to wait longer, to make smaller code, and to collect garbage less often. These are the flags of Node 20; later
 * versions have a quicker compiler, and need none.
 */
const V8_FLAGS =
  '--interrupt-budget=200000 --max-inlined-bytecode-size-cumulative=200 --no-turbo-loop-peeling --semi-space-growth-factor=16';

function runScript(filename: string): void {
  const cache = `${filename}.${process.arch}-${process.versions.v8}`;
  const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
  const script = new Script(readFileSync(filename, 'utf8'), { filename, ...(cachedData && { cachedData }) });
  // At the end, the functions that the run has called are compiled too.
  if (cachedData === undefined) process.once('exit', (code) => code === 0 && keep(script, cache));
  script.runInThisContext()(loadLazily, import.meta.url, (name: string) => import(name));
  // Kept code holds only under the flags that it was made with, and Node's own too. So they are set last, and for files only.
  if (cachedData !== undefined && process.versions.v8.startsWith('11.3.') && existsSync(process.argv[3] ?? ''))
    load('node:v8').setFlagsFromString(V8_FLAGS);
}

if (QUICK_SCRIPT !== undefined && fitsScript(process.argv.slice(2)))
  runScript(fileURLToPath(new URL(QUICK_SCRIPT, import.meta.url)));
else await import('./main.js');
