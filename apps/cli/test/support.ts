import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { runCommandLine } from '../src/program.js';
import { afterThisFile } from '../../../test/support/clean-up.js';
import { ROOT } from '../../../test/support/environment.js';
import { newFolder } from '../../../test/support/new-folder.js';

export const CHANNEL = join(ROOT, 'examples/hybrid-channel.msh');

let folder: string | undefined;

/** A path in this test file's folder. With content, the file is written; what is no text or bytes, as JSON. */
export function file(name: string, content?: unknown): string {
  if (folder === undefined) {
    folder = newFolder();
    afterThisFile(() => (folder = undefined));
  }
  const isRaw = typeof content === 'string' || content instanceof Uint8Array;
  if (content !== undefined) writeFileSync(join(folder, name), isRaw ? content : JSON.stringify(content));
  return join(folder, name);
}

/** Runs `coppice` in this process. The first argument is cut at its spaces, and the rest are taken whole. */
export async function coppice(words: string, ...rest: string[]) {
  const printed = { stdout: '', stderr: '' };
  const spies = (['stdout', 'stderr'] as const).map((stream) =>
    vi.spyOn(process[stream], 'write').mockImplementation((text) => Boolean((printed[stream] += text))),
  );
  try {
    const status = await runCommandLine([...words.split(' ').filter(Boolean), ...rest]);
    return { status, ...printed };
  } finally {
    spies.forEach((spy) => spy.mockRestore());
  }
}

/** The JSON report of a command that must succeed without a remark. */
export async function report(words: string, ...rest: string[]) {
  const { status, stdout, stderr } = await coppice(words, ...rest, '--json');
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

/** The one line with which a command must be refused. */
export async function refusal(words: string, ...rest: string[]): Promise<string> {
  const { status, stdout, stderr } = await coppice(words, ...rest);
  expect({ status, stdout, stderr }).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(/^coppice: .+\n$/),
  });
  return stderr;
}

/** What of a report is the same on any number of ranks. */
export const essence = ({ ranks: _ranks, seconds: _seconds, ...rest }: Record<string, unknown>) => rest;
