// The few settings in system/ that depend on the mesh, or on which times there are.
import type { Dictionary } from '../mesh/read-poly-mesh.js';
import { edited } from '../syntax/encode.js';
import { readEntries, type Entry } from '../syntax/entries.js';
import type { Draft } from './draft.js';
import type { Layout } from './layout.js';

function open(layout: Layout, name: string): (Dictionary & { readonly path: string }) | undefined {
  const [path, file] = [layout.find(`system/${name}`), layout.open(`system/${name}`)];
  return file && { path: path!, file, entries: readEntries(file) };
}

/** Has the solver start from the one time that is written, and says what else it takes to go on. */
export function adjustControls(layout: Layout, levelsGained: number, draft: Draft): void {
  const { time } = layout;
  const control = open(layout, 'controlDict');
  if (control === undefined || time === undefined) return;
  const entry = (name: string): Entry | undefined =>
    control.entries.findLast(({ path, key }) => key === name && !path.length);
  const word = (name: string): string => entry(name)?.tokens.join(' ') ?? '';
  const start = { startTime: word('startTime'), firstTime: layout.templates().length > 0 ? '0' : time }[
    word('startFrom')
  ];
  if (start !== undefined && Number(start) !== Number(time)) {
    draft.files.set(control.path, edited(control.file.bytes, [{ ...entry('startFrom')!, chunks: ['latestTime'] }]));
    draft.remark(
      'start-time',
      `system/controlDict now has "startFrom latestTime", since the fields are those of time ${time}.`,
    );
  }
  if (word('stopAt') === 'endTime' && parseFloat(word('endTime')) <= Number(time))
    draft.remark(
      'end-time',
      `The case has reached its endTime, ${word('endTime')}. Raise that in system/controlDict to go on.`,
    );
  const isSteady = open(layout, 'fvSchemes')?.entries.some(
    ({ path, key, tokens }) =>
      path[0] === 'ddtSchemes' && key === 'default' && /steadyState|localEuler/.test(tokens.join()),
  );
  const step = Number(word('deltaT')) / 2 ** levelsGained;
  if (levelsGained > 0 && step > 0 && isSteady === false && !/^(yes|true|on|1)$/.test(word('adjustTimeStep'))) {
    const cause = `The finest cells are ${2 ** levelsGained} times shorter than before, and deltaT is fixed`;
    draft.remark('time-step', `${cause}. To keep the Courant number, set it to ${step} in system/controlDict.`);
  }
}

/** Keeps pRefCell and its like at their places. `newCell` gives -1 for a cell that the case did not have. */
export function moveReferenceCells(layout: Layout, newCell: (old: number) => number, draft: Draft): void {
  const solution = open(layout, 'fvSolution');
  if (solution === undefined) return;
  const edits = solution.entries.flatMap((entry) => {
    const old = entry.tokens.join();
    const cell = entry.key.endsWith('RefCell') && /^\d+$/.test(old) ? newCell(Number(old)) : -1;
    if (cell < 0 || cell === Number(old)) return [];
    draft.remark(
      'reference-cell',
      `system/fvSolution now has "${entry.key} ${cell}", which lies where cell ${old} did.`,
    );
    return [{ ...entry, chunks: [String(cell)] }];
  });
  if (edits.length > 0) draft.files.set(solution.path, edited(solution.file.bytes, edits));
}
