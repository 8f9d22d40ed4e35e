import type { AdaptModelOptions } from '@coppice/adapt';
import type { Note } from '@coppice/facade';
import type { Plan as RefinePlan } from '../refine/plan.js';
import type { Report as RefineReport } from '../refine/report.js';

/** The options of `coppice adapt`, as every rank gets them. */
export interface Plan
  extends
    Omit<AdaptModelOptions, 'marks' | 'transition' | 'outputs' | 'memory' | 'onNote'>,
    Pick<
      RefinePlan,
      | 'mesh'
      | 'geometry'
      | 'scheme'
      | 'tetOrder'
      | 'layers'
      | 'periodic'
      | 'plugin'
      | 'maxMemory'
      | 'output'
      | 'serendipity'
      | 'mshVersion'
      | 'wedgeOrder'
      | 'strict'
    > {
  readonly data?: readonly string[];
  readonly step?: number;
  /** A file. */
  readonly marks?: string;
  readonly transition?: string;
  readonly order?: '1' | '2';
}

/** What `coppice adapt --json` prints. */
export interface Report extends RefineReport {
  /** Whether the forest came from a checkpoint. */
  readonly resumed: boolean;
  readonly cellsBefore: number;
  /** The names of the input's fields and of the results'. */
  readonly fields: readonly string[];
  readonly notes: readonly Note[];
}
