import { spawn } from 'node:child_process';
import { afterThisFile } from '../../../test/support/clean-up.js';
import { ROOT } from '../../../test/support/environment.js';

/** Runs `coppice view --no-open ARGS` until the end of the test file, and gives the address that it prints. */
export function startViewer(cli: string, args: readonly string[] = [], cwd = ROOT): Promise<string> {
  const server = spawn(process.execPath, [cli, 'view', '--no-open', ...args], { cwd });
  afterThisFile(() => server.kill());
  return new Promise((resolve, reject) => {
    let [stdout, stderr] = ['', ''];
    server.stderr.on('data', (text) => (stderr += text));
    server.stdout.on('data', (text) => {
      const address = /http:\S+(?=\n)/.exec((stdout += text));
      if (address) resolve(address[0]);
    });
    server.on('close', () => reject(new Error(`coppice view ended: ${stderr}`)));
  });
}

/** One tet in TetGen's two files. */
export const TETGEN = {
  'tet.node': '4 3 0 0\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n',
  'tet.ele': '1 4 0\n1 1 2 3 4\n',
};
