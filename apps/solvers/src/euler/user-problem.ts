import { InputError, type CoarseMesh } from '@coppice/facade';
import { checkFaceGroup } from '../common/checks.js';
import { compileFormulas, describePlace, short, type Formulas } from '../common/formulas.js';
import { inflow, OUTFLOW, WALL, type Condition } from './conditions.js';
import { DENSITY, PRESSURE } from './gas.js';
import { sampleState, type Problem } from './problem.js';
import type { Settings } from './settings.js';

/** A user gives one velocity for each axis of the mesh. The others are 0. */
function compileState(option: string, text: string, dimension: number): Formulas {
  const formulas = compileFormulas(option, text, ['density', ...['u', 'v', 'w'].slice(0, dimension), 'pressure']);
  return (x, y, z, time, state) => {
    formulas(x, y, z, time, state);
    state[PRESSURE] = state[dimension + 1]!;
    state.fill(0, dimension + 1, PRESSURE);
    if (state[DENSITY]! > 0 && state[PRESSURE]! > 0) return;
    const [name, value] = state[DENSITY]! > 0 ? ['pressure', state[PRESSURE]!] : ['density', state[DENSITY]!];
    throw new InputError(
      `${option}: the ${name} is ${short(value)} at ${describePlace(x, y, z, time)}. It must be above 0.`,
    );
  };
}

/** Reads `[GROUP=]CONDITION`. */
function parseBoundary(
  text: string,
  mesh: CoarseMesh,
  initial: Formulas,
): { group: string | undefined; condition: Condition } {
  const match = /^(?:(.+?)=)??\s*(wall|outflow|inflow)\s*(?:(?<=inflow\s*):(.*))?$/s.exec(text);
  if (match === null)
    throw new InputError(`--boundary "${text}": write GROUP=wall, GROUP=outflow, GROUP=inflow or GROUP=inflow:STATE.`);
  const [, name, kind, state] = match;
  const group = name && checkFaceGroup('--boundary', name.trim(), mesh);
  if (kind !== 'inflow') return { group, condition: kind === 'wall' ? WALL : OUTFLOW };
  const option = `--boundary ${group ?? kind}`;
  return { group, condition: inflow(state === undefined ? initial : compileState(option, state, mesh.dimension)) };
}

/** The problem of `--initial` and `--boundary`. Where the groups of two conditions overlap, the later one holds. */
export function userProblem(mesh: CoarseMesh, settings: Settings): Problem {
  const initial = compileState('--initial', settings.initial, mesh.dimension);
  const rules = settings.boundary.map((text) => parseBoundary(text, mesh, initial));
  const elsewhere = rules.findLast(({ group }) => group === undefined)?.condition ?? WALL;
  return {
    // A shear layer shows in the velocity alone.
    watched: [DENSITY, ...[1, 2, 3].slice(0, mesh.dimension), PRESSURE],
    initial: (grid) => sampleState(grid, initial),
    conditionOn: (face) =>
      rules.findLast(({ group }) => group !== undefined && face.inGroup(group))?.condition ?? elsewhere,
  };
}
