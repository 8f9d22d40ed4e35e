import type { Note } from '@coppice/facade/browser';
import { byId, element } from './dom.js';

/** Lists what the library says of the mesh, and of the file that was last saved from it. */
export function showNotes(
  ofMesh: readonly Note[],
  saved?: { readonly name: string; readonly notes: readonly Note[] },
): void {
  const known = new Set(ofMesh.map(({ message }) => message));
  const ofFile = (saved?.notes ?? []).filter(({ message }) => !known.has(message));
  const items = [
    ...ofFile.map(({ kind, message }) => element('li', kind, `${saved!.name}: ${message}`)),
    ...ofMesh.map(({ kind, message }) => element('li', kind, message)),
  ];
  const box = byId<HTMLDetailsElement>('notes');
  const list = box.querySelector('ul')!;
  // A list that the user has folded away opens again only for news.
  if (items.map((item) => item.textContent).join('') === list.textContent) return;
  list.replaceChildren(...items);
  box.querySelector('summary')!.textContent = items.length === 1 ? '1 note' : `${items.length} notes`;
  box.hidden = items.length === 0;
  box.open = true;
}
