// Text from files and users enters the page only through these helpers and `textContent`, so it is never markup.
import type { Choice } from '../src/engine/protocol.js';

export const byId = <T extends Element = HTMLElement>(id: string): T => document.querySelector<T>(`#${id}`)!;
export const input = (id: string): HTMLInputElement => byId(id);
export const select = (id: string): HTMLSelectElement => byId(id);

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className !== '') made.className = className;
  made.append(...children);
  return made;
}

/** An entry of a description list. */
export const term = (name: string, ...description: (Node | string)[]): HTMLElement =>
  element('div', '', element('dt', '', name), element('dd', '', ...description));

/** Fills a menu, and keeps its choice if that is still there. An unchanged menu is left alone, as it may be open. */
export function setChoices(menu: HTMLSelectElement, choices: readonly Choice[]): void {
  const { value, options } = menu;
  const isSame = ({ id, label }: Choice, i: number): boolean =>
    options[i]!.value === id && options[i]!.textContent === label;
  if (choices.length === options.length && choices.every(isSame)) return;
  menu.replaceChildren(...choices.map(({ id, label }) => new Option(label, id, false, id === value)));
}

export function download(name: string, content: Blob): void {
  const link = Object.assign(document.createElement('a'), { download: name, href: URL.createObjectURL(content) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
