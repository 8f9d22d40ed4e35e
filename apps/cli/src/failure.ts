import { setTimeout } from 'node:timers/promises';
import { printNote } from '@coppice/terminal';
import { CommanderError } from 'commander';

/** A launcher ends all processes when one fails, so the silent ones let the first speak before they go. */
const HEAD_START_MS = 1000;

/** The command did its work, and what it checked is at fault. Exit code 1, without a stack trace. */
export class CheckFailure extends Error {}

async function describe(error: unknown): Promise<{ code: number; message: string }> {
  if (error instanceof CommanderError) {
    return { code: 2, message: error.message.replace(/^error: /, '').replaceAll('\n', ' ') };
  }
  if (error instanceof CheckFailure) return { code: 1, message: error.message };
  if (!(error instanceof Error)) return { code: 1, message: String(error) };
  const { InputError } = await import('@coppice/facade');
  if (error instanceof InputError) return { code: 2, message: error.message };
  if (/allocation failed|invalid typed array length|JS heap out of memory/i.test(error.message)) {
    return { code: 2, message: 'The run is out of memory. Refine less, or to a lower level.' };
  }
  // The system's refusals, such as a full disk, are no bugs.
  return { code: 1, message: 'syscall' in error ? error.message : (error.stack ?? error.message) };
}

/** Prints one message for the whole run, and returns the exit code. */
export async function reportFailure(error: unknown, isUnderMpi: boolean): Promise<number> {
  const { code, message } = await describe(error);
  const speaks = !isUnderMpi || (await import('@coppice/facade')).isLeadProcess();
  if (speaks) printNote(message);
  else await setTimeout(HEAD_START_MS);
  return code;
}
