import { formatCount } from '@coppice/terminal/browser';
import type { CellReport } from '../src/engine/protocol.js';
import { byId, element, input, term } from './dom.js';

/** Without balance, thousands of cells may lie across one face. */
const MOST_PER_FACE = 16;

function linksTo({ cells }: CellReport['neighbours'][number], visit: (index: number) => void): (Node | string)[] {
  if (cells.length === 0) return ['boundary'];
  const links = cells.slice(0, MOST_PER_FACE).map(({ index, shape, level }) =>
    Object.assign(element('button', '', `${shape} ${index}`), {
      title: `Level ${level}`,
      onclick: () => {
        // The button is about to go, and would take the keyboard's place with it.
        byId('cell-title').focus();
        visit(index);
      },
    }),
  );
  return cells.length > MOST_PER_FACE ? [...links, `and ${formatCount(cells.length - MOST_PER_FACE)} more`] : links;
}

/** Shows a cell's data and neighbours, or closes the panel. */
export function showInspector(report: CellReport | undefined, exploded: boolean, visit: (index: number) => void): void {
  const panel = byId('inspector');
  if (report === undefined && panel.contains(document.activeElement)) byId('canvas').focus();
  panel.hidden = report === undefined;
  input('cell').value = `${report?.index ?? ''}`;
  if (report === undefined) return;
  byId('cell-title').textContent = `Cell ${report.index}: ${report.shape}`;
  byId('facts').replaceChildren(...report.facts.map(([name, value]) => term(name, value)));
  byId('neighbours').replaceChildren(
    ...report.neighbours.map((side, face) => term(`Face ${face}`, ...linksTo(side, visit))),
  );
  Object.assign(byId('explode'), { hidden: report.group === undefined, ariaPressed: `${exploded}` });
}
