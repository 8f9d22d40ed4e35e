import { InputError, type CoarseMesh } from '@coppice/facade';
import { chooseLevels, levelsFor, type Levels } from '../common/marching.js';
import { refuse } from '../common/options.js';
import { ramp } from './cases/ramp.js';
import { sedov } from './cases/sedov.js';
import { sod } from './cases/sod.js';
import { wedge } from './cases/wedge.js';
import type { CaseName, EulerOptions, Method } from './command.js';
import { AIR_GAMMA, type Case } from './problem.js';

export const CASES: Readonly<Record<CaseName, Case>> = { sod, wedge, ramp, sedov };

/** All that decides a run's numbers, but its mesh. A checkpoint keeps it. */
export interface Settings extends Levels {
  /** Null for a problem of the user's, which has `initial` and `boundary` instead. */
  readonly case: CaseName | null;
  /** Finite volumes, if a checkpoint does not say. */
  readonly method?: Method;
  readonly initial: string;
  readonly boundary: readonly string[];
  readonly gamma: number;
  readonly transition: string;
  readonly directional?: boolean;
  readonly cfl: number;
  readonly endTime: number;
  readonly adaptEvery: number;
  readonly tolerance: number;
}

/** Refuses options that do not go together. */
export function checkOptions(options: EulerOptions): void {
  if (options.directional && (options.transition ?? 'none') !== 'none')
    throw new InputError('--directional cannot go with --transition: its cells hang.');
  if (options.restart !== undefined) {
    const fixed = [
      'case',
      'method',
      'shape',
      'mesh',
      'periodic',
      'geometry',
      'scheme',
      'initial',
      'boundary',
      'gamma',
      'transition',
      'directional',
    ] as const;
    refuse(options, fixed, 'cannot go with --restart: the checkpoint holds the problem and its mesh');
  } else if (options.mesh === undefined) {
    refuse(
      options,
      ['initial', 'boundary', 'gamma', 'periodic'],
      'needs --mesh: a case brings its own gas and boundaries',
    );
  } else {
    refuse(
      options,
      ['case', 'shape'],
      'cannot go with --mesh: a case brings its own mesh, of the cells that --shape names',
    );
    if (options.initial === undefined)
      throw new InputError('--mesh needs --initial, such as "1,0,0,1" for gas at rest in 2D.');
  }
}

export function defaultSettings(options: EulerOptions, mesh: CoarseMesh): Settings {
  const name = options.mesh === undefined ? (options.case ?? 'sod') : null;
  const { initial = '', boundary = [], gamma = AIR_GAMMA, transition = 'none', directional = false } = options;
  const levels = levelsFor(mesh, { level: 3, maxLevel: mesh.dimension < 3 ? 7 : 5 }, options);
  const defaults = name ? CASES[name].defaults(mesh.dimension) : { ...levels, endTime: 1, tolerance: 0.01 };
  const settings = {
    case: name,
    initial,
    boundary,
    gamma,
    transition,
    directional,
    cfl: 0.8,
    adaptEvery: 8,
    ...defaults,
  };
  // Its steps are half as long.
  return options.method === 'dg'
    ? { ...settings, method: 'dg', cfl: 0.7, adaptEvery: 2 * settings.adaptEvery }
    : settings;
}

/** Applies the options that may also change at a restart. */
export function overrideSettings(settings: Settings, options: EulerOptions): Settings {
  const { cfl = settings.cfl, endTime = settings.endTime } = options;
  const { adaptEvery = settings.adaptEvery, tolerance = settings.tolerance } = options;
  return { ...settings, ...chooseLevels(options, settings), cfl, endTime, adaptEvery, tolerance };
}
