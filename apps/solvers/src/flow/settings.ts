import { InputError, type CoarseMesh } from '@coppice/facade';
import { chooseLevels, levelsFor, type Levels } from '../common/marching.js';
import { refuse } from '../common/options.js';
import { CASES } from './cases/index.js';
import { SURFACE_DEFAULTS } from './free-surface.js';
import type { CaseName, FlowOptions, INDICATORS } from './command.js';

/** A problem of the user's, as the options of the same names give it. */
export interface UserSettings {
  readonly viscosity?: number;
  readonly density?: number;
  readonly boundary?: readonly string[];
  readonly initial?: string;
  readonly gravity?: readonly number[];
  readonly force?: string;
  readonly exact?: string;
  readonly diffusivity?: number;
  readonly temperature?: readonly string[];
  readonly heatFlux?: readonly string[];
  readonly initialTemperature?: string;
  readonly expansion?: number;
  readonly referenceTemperature?: number;
  readonly liquid?: string;
  readonly gas?: readonly number[];
  readonly body?: string;
  readonly bodyScales?: readonly number[];
}

/** All that decides a run's numbers, but its mesh. A checkpoint keeps it. */
export interface Settings extends Levels, UserSettings {
  /** Null for a problem of the user's. */
  readonly case: CaseName | null;
  readonly reynolds?: number;
  readonly rayleigh?: number;
  readonly transition: string;
  /** Null for a steady flow. */
  readonly endTime: number | null;
  readonly cfl: number;
  readonly timeStep?: number | undefined;
  readonly adaptEvery: number;
  readonly indicator: (typeof INDICATORS)[number];
  readonly targetCells: number;
  readonly tolerance?: number;
  readonly where?: string;
  readonly remesh?: boolean;
  readonly probe: readonly (readonly number[])[];
}

type Names = readonly (keyof FlowOptions)[];

const OF_HEAT = ['temperature', 'heatFlux', 'initialTemperature', 'expansion', 'referenceTemperature'] as const;
const OF_USER = [
  ...(['viscosity', 'density', 'boundary', 'initial', 'gravity', 'force', 'exact', 'body', 'bodyScales'] as const),
  ...(['liquid', 'gas', 'diffusivity', ...OF_HEAT] as const),
];
const OF_CASE = ['reynolds', 'rayleigh'] as const;
const OF_TIME = ['cfl', 'timeStep', 'adaptEvery'] as const;
/** These may change at a restart, and so may the levels. */
const OF_METHOD = [...OF_TIME, 'endTime', 'indicator', 'targetCells', 'tolerance', 'where', 'probe'] as const;

const pick = (options: FlowOptions, names: Names): Partial<Settings> =>
  Object.fromEntries(names.filter((name) => options[name] !== undefined).map((name) => [name, options[name]]));

/** Refuses options that do not go together. */
export function checkOptions(options: FlowOptions): void {
  if (options.steady) refuse(options, ['endTime'], 'cannot go with --steady');
  if (options.timeStep !== undefined) refuse(options, ['cfl'], 'cannot go with --time-step');
  if (options.restart !== undefined) {
    const ofMesh = ['case', 'shape', 'mesh', 'periodic', 'geometry', 'scheme', 'transition', 'remesh'] as const;
    const reason = 'cannot go with --restart: the checkpoint holds the problem and its mesh';
    refuse(options, [...ofMesh, ...OF_CASE, ...OF_USER], reason);
  } else if (options.mesh === undefined) {
    const name = options.case ?? 'cavity';
    refuse(options, [...OF_USER, 'periodic'], 'needs --mesh: a case brings its own fluid and boundaries');
    const others = OF_CASE.filter((each) => !CASES[name].takes.includes(each));
    refuse(options, others, `means nothing to --case ${name}`);
  } else {
    refuse(options, ['case', 'shape'], 'cannot go with --mesh: a case brings its own mesh');
    refuse(options, OF_CASE, 'belongs to a case. With --mesh, give the fluid: --viscosity, --diffusivity, --expansion');
    if (options.viscosity === undefined) throw new InputError('--mesh needs --viscosity, such as 1e-6 for water.');
    if (options.diffusivity === undefined) refuse(options, OF_HEAT, 'needs --diffusivity, which adds a temperature');
    if (options.gravity === undefined) refuse(options, ['expansion'], 'needs --gravity');
    if (options.liquid === undefined) refuse(options, ['gas'], 'needs --liquid');
    else refuse(options, ['diffusivity'], 'cannot go with --liquid: heat is conducted in one fluid only');
    if (options.body === undefined) refuse(options, ['bodyScales'], 'needs --body');
  }
}

export function defaultSettings(options: FlowOptions, mesh: CoarseMesh): Settings {
  const name = options.mesh === undefined ? (options.case ?? 'cavity') : null;
  const asked = pick(options, [...OF_USER, ...OF_CASE, ...OF_METHOD, 'transition', 'remesh', 'level', 'maxLevel']);
  const levels = levelsFor(mesh, mesh.dimension < 3 ? { level: 5, maxLevel: 8 } : { level: 3, maxLevel: 6 }, options);
  const settings: Settings = {
    case: name,
    transition: 'none',
    endTime: null,
    cfl: 1,
    adaptEvery: 10,
    indicator: 'recovery',
    targetCells: 10_000,
    probe: [],
    ...levels,
    ...(options.liquid !== undefined && SURFACE_DEFAULTS),
    ...(name && CASES[name].defaults(mesh, options.steady ? { ...asked, endTime: null } : asked)),
    ...pick(options, [...OF_USER, ...OF_CASE, 'transition', 'remesh']),
    ...(options.remesh && { level: 1 }),
  };
  const cellsAt = (level: number): number => mesh.treeCount * 2 ** (mesh.dimension * level);
  let { level } = settings;
  // A small target must leave room to adapt.
  while (level > 0 && !options.remesh && 2 * cellsAt(level) > (options.targetCells ?? Infinity)) level--;
  return {
    ...settings,
    level,
    targetCells: Math.max(settings.targetCells, 2 * cellsAt(chooseLevels(options, settings).level)),
    ...(options.where !== undefined && { indicator: 'none' }),
    ...(options.tolerance !== undefined && { indicator: 'recovery' }),
  };
}

/** Applies the options that may also change at a restart. */
export function overrideSettings(old: Settings, options: FlowOptions): Settings {
  const settings: Settings = {
    ...old,
    ...(options.cfl !== undefined && { timeStep: undefined }),
    ...pick(options, OF_METHOD),
    ...chooseLevels(options, old),
    ...(options.steady && { endTime: null }),
  };
  if (settings.endTime === null)
    refuse(options, [...OF_TIME, 'frames'], 'needs --end-time: a steady flow takes no time steps');
  if (settings.indicator !== 'recovery') refuse(options, ['tolerance'], 'needs --indicator recovery');
  if (!settings.remesh) return settings;
  if (settings.endTime !== null && options.restart === undefined)
    throw new InputError('--remesh is for steady flows. Add --steady, or leave out --end-time.');
  refuse(options, ['indicator', 'where', 'maxLevel', 'transition'], 'cannot go with --remesh: give --target-cells');
  return { ...settings, maxLevel: settings.level };
}
