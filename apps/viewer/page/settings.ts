// The side panel, read as a recipe and a view, and written from them.
import { formatCount } from '@coppice/terminal/browser';
import type { Cut, Point, Recipe, Summary, View } from '../src/engine/protocol.js';
import { byId, element, input, select, setChoices, term } from './dom.js';
import { MENU } from './sources.js';

export type Settings = Omit<Recipe, 'source' | 'clicks'>;

export const PLAIN: Settings = {
  scheme: '',
  layers: 'none',
  level: 0,
  where: '',
  maxLevel: 3,
  balance: '',
  transition: '',
  parts: 1,
};

export const AXES: Readonly<Record<string, Point>> = { x: [1, 0, 0], y: [0, 1, 0], z: [0, 0, 1] };
const MOST_HINTED_GROUPS = 50;

function wholeNumber(id: string): number {
  const { validity, labels, min, max, valueAsNumber } = input(id);
  if (validity.valid) return valueAsNumber;
  throw new Error(`"${labels![0]!.textContent}" must be a whole number from ${min} to ${max}.`);
}

/** Offers only the balances that the transition can work with. */
function limitBalance(): void {
  const transition = select('transition').value;
  const tooWeak = transition === 'none' ? [] : transition === 'faces' ? ['none'] : ['none', 'face'];
  const menu = select('balance');
  for (const option of menu.options) option.disabled = tooWeak.includes(option.value);
  if (tooWeak.includes(menu.value)) menu.value = 'auto';
}

/** Throws if a number is out of range. */
export function readSettings(): Settings {
  limitBalance();
  return {
    scheme: select('scheme').value,
    layers: select('layers').value as Settings['layers'],
    level: wholeNumber('level'),
    where: input('where').value.replaceAll('\n', ' ').trimEnd(),
    maxLevel: wholeNumber('max-level'),
    balance: select('balance').value as Settings['balance'],
    transition: select('transition').value,
    parts: wholeNumber('parts'),
  };
}

export function writeSettings(settings: Settings): void {
  const { scheme, layers = 'none', level, where, maxLevel, balance, transition, parts } = settings;
  const values = { scheme, layers, level, where, 'max-level': maxLevel, balance, transition, parts };
  for (const [id, value] of Object.entries(values)) input(id).value = `${value}`;
  limitBalance();
}

/** Offers only the controls that have an effect. */
function limitCut(): void {
  const isUncut = select('cut').value === '';
  input('cut-at').disabled = input('flip').disabled = isUncut;
  input('whole').disabled = isUncut || input('shrink').valueAsNumber > 0;
}

/** `facing` is the normal of the cut "facing me". */
export function readView(facing: Point, hidden: readonly number[]): View {
  const axis = select('cut').value;
  limitCut();
  const cut: Cut = {
    normal: AXES[axis] ?? facing,
    at: input('cut-at').valueAsNumber,
    flip: input('flip').checked,
    whole: input('whole').checked,
  };
  return {
    colour: select('colour').value,
    hidden,
    cut: axis === '' ? undefined : cut,
    apart: input('shrink').valueAsNumber > 0,
    curve: input('curve').checked,
  };
}

export function writeView({ colour, cut, curve }: View, shrink: number): void {
  select('colour').value = colour;
  select('cut').value = cut === undefined ? '' : (Object.keys(AXES).find((axis) => AXES[axis] === cut.normal) ?? 'eye');
  if (cut !== undefined) {
    input('cut-at').value = `${cut.at}`;
    input('flip').checked = cut.flip;
    input('whole').checked = cut.whole;
  }
  input('shrink').value = `${shrink}`;
  input('curve').checked = curve;
  limitCut();
}

/** Fills the menu of meshes. `own` are the user's files, as the menu's values and labels. */
export function showMeshes(own: ReadonlyMap<string, string>, chosen: string): void {
  const choices = [...own, ...MENU.map((name) => [name, name] as const)].map(([id, label]) => ({ id, label }));
  setChoices(select('mesh'), choices);
  select('mesh').value = chosen;
}

export function showSummary(summary: Summary): void {
  const { trees, leaves, cells, subelements, seconds, schemes, groups } = summary;
  const counts = { Trees: trees, Leaves: leaves, ...(subelements > 0 && { Cells: cells }) };
  byId('counts').replaceChildren(
    ...Object.entries(counts).map(([name, count]) => term(name, formatCount(count))),
    term('Built in', seconds < 1 ? `${Math.ceil(1000 * seconds)} ms` : `${seconds.toFixed(1)} s`),
  );
  setChoices(select('scheme'), [
    { id: '', label: 'default' },
    ...schemes.map((id) => ({ id, label: id.replaceAll('\n', ' + ') })),
  ]);
  setChoices(
    select('transition'),
    ['none', ...summary.transitions].map((id) => ({ id, label: id })),
  );
  setChoices(select('colour'), summary.colourings);
  const names = groups.slice(0, MOST_HINTED_GROUPS).join(', ') + (groups.length > MOST_HINTED_GROUPS ? ', …' : '');
  byId('where-hint').textContent = `Use x, y, z, h, level, tag${names === '' ? '' : ` or group("name"): ${names}`}.`;
  byId('command').replaceChildren(
    ...summary.command.split(/(?<= )(--?[a-z-]+)(?= )/).map((text, i) => (i % 2 ? element('span', '', text) : text)),
  );
  byId('command-note').textContent = summary.commandNote;
  for (const id of ['save-vtu', 'save-msh', 'save-picture', 'copy']) input(id).disabled = false;
}
