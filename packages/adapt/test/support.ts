import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openModel, type Model, type OpenModelOptions } from '@coppice/adapt';
import type { Field, NodeField, Note } from '@coppice/facade';
import { expect } from 'vitest';
import { newFolder } from '../../../test/support/new-folder.js';
import { run } from '../../../test/support/run.js';

/** Gives paths in a new folder. With content, the file is written. */
export function newFiles() {
  const folder = newFolder();
  return (name = '', content?: string | Uint8Array): string => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

export async function openWithNotes(path: string, options: OpenModelOptions = {}) {
  const notes: Note[] = [];
  return { model: await openModel(path, { ...options, onNote: (note) => notes.push(note) }), notes };
}

export const fieldOf = (model: Model, name: string): Field => model.fields.find((field) => field.name === name)!;

/** The largest difference between a component of a field and a function of the place. */
export function errorOf(field: Field, exact: (x: number, y: number, z: number) => number, component = 0): number {
  const places = field.nodes === undefined ? field.cells.centres() : (field as NodeField).nodes.coordinates();
  let most = 0;
  for (let i = 0; 3 * i < places.length; i++) {
    const expected = exact(places[3 * i]!, places[3 * i + 1]!, places[3 * i + 2]!);
    most = Math.max(most, Math.abs(field.values[i * field.components + component]! - expected));
  }
  return most;
}

export const ONE_THREAD = { ...process.env, OMP_NUM_THREADS: '1' };

/** Runs CalculiX on a deck, and gives the path of its results. */
export function ccx(deck: string): string {
  const { status, stdout } = run('ccx', [deck.replace(/\.inp$/, '')], { cwd: join(deck, '..'), env: ONE_THREAD });
  expect({ status, errors: stdout.match(/\*ERROR.*/g) }).toEqual({ status: 0, errors: null });
  return deck.replace(/inp$/, 'frd');
}
