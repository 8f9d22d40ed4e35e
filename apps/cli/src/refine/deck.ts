import { InputError, type Note } from '@coppice/facade';
import type { Output, Plan } from './plan.js';
import type { Source } from './source.js';

/** The reader's notes, but for those on parts of a deck that an output keeps. Refuses the options for decks if none does. */
export function notesOnInput(
  plan: Plan,
  { mesh, forest, polynomials = [] }: Source,
  outputs: readonly Output[],
): Note[] {
  const writesDeck = outputs.some(({ format }) => format === 'inp');
  if ((plan.deck || plan.hanging) && !writesDeck)
    throw new InputError(`${plan.deck ? '--deck' : '--hanging'} needs an output NAME.inp.`);
  if (plan.deck && forest !== undefined)
    throw new InputError(
      '--deck needs an .inp file, since a checkpoint holds no cards. coppice adapt goes on from both.',
    );
  if (plan.deck && mesh.treeOffsets !== undefined)
    throw new InputError('--deck needs the whole mesh on one rank. Leave out --partition-mesh.');
  const keepsElements = outputs.length === 0 || (writesDeck && forest === undefined && mesh.treeOffsets === undefined);
  const keepsCards = outputs.length === 0 || plan.deck;
  const lowered = (outputs.length === 0 ? [] : polynomials).map(({ name }): Note => {
    const message = `${plan.mesh}: only the cells' means of the finite element field "${name}" are carried over.`;
    return { kind: 'loss', code: 'order-dropped', message };
  });
  return [...(mesh.data.notes ?? []), ...lowered].filter(
    ({ code }) => !(code === 'deck-elements' && keepsElements) && !(code === 'deck-cards' && keepsCards),
  );
}
