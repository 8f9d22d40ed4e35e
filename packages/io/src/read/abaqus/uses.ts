import type { Placed } from './assembly.js';
import { isOutputRequest, roleOf } from './keywords.js';
import type { Keyword } from './lines.js';
import type { Card } from './model.js';
import { rowsOf } from './rows.js';
import type { NamedSet, Sets } from './sets.js';

/** What the cards do with the sets. Each map gives the first card that does so. */
export interface Uses {
  /** Node sets whose every node takes a load or a weight of its own, so that more nodes would change the total. */
  readonly points: ReadonlyMap<NamedSet, Keyword>;
  /** Sets that stand for a stretch of the model, which its new nodes and elements must join. */
  readonly spread: ReadonlyMap<NamedSet, Keyword>;
}

export function findUses(cards: readonly Card[], sets: Sets, ownerOf: (card: Card) => Placed): Uses {
  const [points, spread] = [new Map<NamedSet, Keyword>(), new Map<NamedSet, Keyword>()];
  for (const card of cards) {
    const { keyword } = card;
    if (card.isMesh || isOutputRequest(keyword)) continue;
    const use = (how: Map<NamedSet, Keyword>, kind: NamedSet['kind'], name: string | undefined): void => {
      const set = name === undefined || /^\d*$/.test(name) ? undefined : sets.find(ownerOf(card), kind, name);
      if (set !== undefined && !how.has(set)) how.set(set, keyword);
    };
    for (const [key, value] of keyword.parameters) {
      if (key === 'ELSET') use(spread, 'element', value);
      else if (key === 'NSET' || key === 'ADJUST') use(spread, 'node', value);
    }
    const role = roleOf(keyword);
    if (role === 'plain' || role === 'stored' || role === 'unknown') continue;
    const kind = /^(element|integration)/.test(role) ? 'element' : 'node';
    const how = /^(point|mpc|equation)/.test(role) ? points : spread;
    const inAnyField = /list|mpc|equation/.test(role);
    for (const { fields } of rowsOf(keyword.body))
      for (const name of inAnyField ? fields : fields.slice(0, 1)) use(how, kind, name);
  }
  return { points, spread };
}
