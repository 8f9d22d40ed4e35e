import { named } from '@coppice/io';
import type { DataArray } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import type { Tell } from './part.js';

/**
 * Checks the names of the fields that are to turn with the mesh. A file does not say which fields are vectors, so a
 * note names those that might be, and stay as they are.
 */
export function checkVectors(
  fields: readonly Pick<DataArray, 'name' | 'components'>[],
  vectors: readonly string[] | undefined,
  turns: boolean,
  tell: Tell,
): void {
  for (const vector of vectors ?? []) {
    if (!fields.some(({ name, components }) => name === vector && components === 3))
      throw new InputError(
        `The mesh has no field "${vector}" of three components, so it cannot be turned as a vector.`,
      );
  }
  const mayTurn = ({ name, components }: (typeof fields)[number]): boolean =>
    components === 3 ? vectors === undefined : components > 1 && !vectors?.includes(name);
  const left = turns ? fields.filter(mayTurn).map(({ name }) => name) : [];
  if (left.length === 0) return;
  const remedy = "Name vectors of three components with --vector; in code, the option 'vectors'";
  tell('loss', 'components-kept', `The mesh is turned, but not the components of ${named('field', left)}. ${remedy}`);
}
