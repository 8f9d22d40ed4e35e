// The package as npm installs it: with types, and out of reach of the checkout's node_modules.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { ROOT } from './environment.js';
import { run } from './run.js';

/** A path in the folder that this test run's files share. */
export const runPath = (...parts: string[]) => join(process.env.COPPICE_RUN_FOLDER!, ...parts);

/** Runs a command as if from a shell in that folder, and returns its output. Throws if it fails. */
export function shell(cwd: string, command: string, ...args: string[]): string {
  // `npm test` leaves variables that would point a nested npm at the checkout.
  const isFromOuterRun = /^(npm_(package_|lifecycle_|config_(local_prefix|workspace|call))|GIT_(DIR|INDEX_FILE)$)/;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !isFromOuterRun.test(name)));
  const { status, stdout, stderr } = run(command, args, { cwd, env, timeout: 280_000 });
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${stdout}${stderr}`);
  return stdout;
}

/** Makes a project in a new folder, and installs a tarball or URL there. */
export function install(folder: string, from: string): string {
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  shell(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', from);
  return folder;
}

function packAndInstall(): string {
  try {
    const tarball = shell(ROOT, 'npm', 'pack', '--silent', '--pack-destination', runPath()).trim().split('\n').at(-1)!;
    install(runPath('packed'), runPath(tarball));
    return '';
  } catch (error) {
    return String(error);
  }
}

/** A project with coppice installed from `npm pack`, made once a run. Keep your files in a subfolder of your own. */
export async function packedInstall(): Promise<string> {
  const outcome = runPath('packed.outcome');
  // Of several processes, one alone creates the folder.
  if (mkdirSync(runPath('packed.lock'), { recursive: true })) {
    writeFileSync(runPath('packed.lock/outcome'), packAndInstall());
    renameSync(runPath('packed.lock/outcome'), outcome);
  }
  while (!existsSync(outcome)) await setTimeout(100);
  const failure = readFileSync(outcome, 'utf8');
  if (failure) throw new Error(failure);
  return runPath('packed');
}
