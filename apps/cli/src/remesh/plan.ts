import type { remeshModel, RemeshModelOptions } from '@coppice/adapt';
import type { Note } from '@coppice/facade';
import type { Plan as AdaptPlan } from '../adapt/plan.js';

type Shared = 'mesh' | 'data' | 'step' | 'geometry' | 'periodic' | 'plugin' | 'maxMemory';
type Output = 'output' | 'order' | 'mshVersion' | 'wedgeOrder' | 'strict';

/** The options of `coppice remesh`. */
export interface Plan extends Omit<RemeshModelOptions, Shared>, Pick<AdaptPlan, Shared | Output> {
  readonly metric?: readonly string[];
}

/** What `coppice remesh --json` prints. `cells` counts all; the other measures leave out the kept ones. */
export type Report = Awaited<ReturnType<typeof remeshModel>>['report'] & {
  readonly cellsBefore: number;
  readonly keptCells: number;
  readonly fields: readonly string[];
  readonly seconds: Readonly<Record<string, number>>;
  readonly notes: readonly Note[];
};
