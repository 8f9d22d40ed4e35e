import type { Contents } from '../read/abaqus/contents.js';
import type { NamedSet } from '../read/abaqus/sets.js';
import type { Cards } from './cards.js';
import type { Follower } from './follower.js';

/** A set's name as the user wrote it. Where instances share it, theirs stands in front. */
export function labelOf({ nameOf }: Contents, set: NamedSet): string {
  const name = nameOf(set) === set.name ? set.name : nameOf(set).replace('.', '_');
  return set.keywords[0]!.text.includes(`"${set.name}"`) || name.includes(',') ? `"${name}"` : name;
}

/** The mesh is written flat. Refuses the decks whose cards would not hold for that. */
export function checkInstances({ contents, numbers, ledger }: Follower): void {
  const { cards, placed } = contents;
  const remedy = 'Export the deck without parts and assemblies';
  const instances = cards.filter(({ keyword }) => keyword.name === 'INSTANCE');
  const parts = cards.filter(({ keyword }) => keyword.name === 'PART');
  const last = instances.at(-1) ?? parts.at(-1);
  if (placed.length > 2 || parts.length > 1)
    ledger.refuse(last!.keyword.fail, 'the cards of several parts or instances cannot follow the mesh', remedy);
  if (!numbers.areKept) ledger.refuse(last!.keyword.fail, 'the instance and the assembly use the same numbers', remedy);
  const moves = (
    [
      [1, 0, 0],
      [0, 1, 0],
    ] as const
  ).some((point) => String(placed[0]!.instance.motion?.(point) ?? point) !== String(point));
  if (moves) ledger.refuse(last!.keyword.fail, 'the cards of an instance that is moved cannot follow the mesh', remedy);
}

/** Rewrites what cards call `instance.name`, and the names in the part's own cards, as the flat mesh has them. */
export function withFlatNames(contents: Contents, cards: Cards): Cards {
  const [owner] = contents.placed;
  if (contents.placed.length !== 2) return cards;
  const own = [...contents.sets.all, ...contents.surfaces].filter((set) => set.owner === owner);
  const labels = new Map(own.map((set) => [set.name.toUpperCase(), labelOf(contents, set)]));
  const prefix = `${owner!.instance.name}.`.toUpperCase();
  const inPart = new Set(
    contents.cards.filter((card) => contents.ownerOf(card) === owner).map(({ keyword }) => keyword.text),
  );
  const rewrite = (line: string): string =>
    line.startsWith('**')
      ? line
      : line.replace(
          /(^|,\s*\w*SET\s*=|[,=])(\s*)([^,=]*[^,=\s])(?=\s*(,|$))/gi,
          (all, lead: string, gap: string, field: string) => {
            const name = field.replaceAll('"', '').toUpperCase();
            if (name.startsWith(prefix))
              return `${lead}${gap}${labels.get(name.slice(prefix.length)) ?? name.slice(prefix.length)}`;
            return lead.length > 1 && inPart.has(line) && labels.has(name) ? `${lead}${gap}${labels.get(name)}` : all;
          },
        );
  return { before: cards.before.map(rewrite), after: cards.after.map(rewrite) };
}
