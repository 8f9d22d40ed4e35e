export type { CheckReport, LawFailure } from './report.js';
