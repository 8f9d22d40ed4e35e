import { formatCount } from '@coppice/terminal/browser';
import { formatNumber, isFlat } from '../src/engine/format.js';
import { cssColour, VALUE_RAMP } from '../src/engine/palette.js';
import type { Legend, LegendEntry } from '../src/engine/protocol.js';
import { byId, element } from './dom.js';

const MOST_ENTRIES = 200;

function rampOf(min: number, max: number): HTMLElement[] {
  if (Number.isNaN(min)) return [element('div', '', 'no finite value')];
  if (isFlat(min, max)) return [element('div', '', `${formatNumber(min, 1e-4 * Math.abs(min))} everywhere`)];
  const ramp = element('div', 'ramp');
  ramp.style.background = `linear-gradient(to right, ${VALUE_RAMP.map(cssColour).join()})`;
  return [
    ramp,
    element(
      'div',
      'entry',
      element('span', '', formatNumber(min, max - min)),
      element('span', 'count', formatNumber(max, max - min)),
    ),
  ];
}

function rowOf({ label, colour, count }: LegendEntry): HTMLElement {
  const swatch = element('span', 'swatch');
  swatch.style.background = cssColour(colour);
  return element(
    'button',
    'entry',
    swatch,
    element('span', '', label),
    ' ',
    element('span', 'count', formatCount(count)),
  );
}

/** Shows the legend. Its entries are switches that hide what they count. */
export function showLegend(legend: Legend, hidden: readonly number[], toggle: (key: number) => void): void {
  const box = byId('legend');
  const focused = [...box.children].indexOf(document.activeElement!);
  const switchOf = (entry: LegendEntry): HTMLElement =>
    Object.assign(rowOf(entry), {
      title: 'Show or hide these',
      ariaPressed: `${!hidden.includes(entry.key)}`,
      onclick: () => toggle(entry.key),
    });
  box.replaceChildren(element('h2', '', legend.title));
  if ('entries' in legend) {
    const { entries } = legend;
    box.append(...entries.slice(0, MOST_ENTRIES).map(switchOf));
    if (entries.length > MOST_ENTRIES) box.append(`and ${formatCount(entries.length - MOST_ENTRIES)} more`);
  } else box.append(...rampOf(legend.min, legend.max));
  (box.children[focused] as HTMLElement | undefined)?.focus();
}
