import { test } from 'vitest';

/** Whether this run takes the cases that repeat a law at a larger size, or by another route. CI does. */
export const THOROUGH = Boolean(process.env.COPPICE_SLOW || process.env.COPPICE_NO_SKIP);

/** `test`, for such a case. */
export const thorough = test.skipIf(!THOROUGH);
