import type { RankProgram } from '@coppice/facade';
import { withNotes } from '../common/checks.js';
import type { FlowOptions } from './command.js';
import type { FlowReport } from './report.js';
import { run, setUp } from './solve.js';

const program: RankProgram<FlowOptions, FlowReport, string> = (communicator, options, progress) =>
  withNotes(communicator, options, async (noted) => run(await setUp(communicator, noted), noted, progress));

export default program;
