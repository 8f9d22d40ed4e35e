import { checkOutput } from '@coppice/facade';
import type { ContainerModule } from '@coppice/scheme';
import { isSolName } from '../results/sol.js';
import { isRestartName } from '../results/su2-restart.js';
import { checkpointFormat } from './checkpoint.js';
import { deckFormat } from './deck.js';
import type { ModelFormat } from './format.js';
import { meshFileFormat } from './mesh-file.js';
import { openFoamFormat } from './openfoam.js';

/** The first that owns a path serves it, and the first that owns any output decides about hanging nodes. */
const FORMATS: readonly ModelFormat[] = [openFoamFormat, deckFormat, checkpointFormat, meshFileFormat];

export const formatOf = (path: string, role: 'input' | 'output'): ModelFormat =>
  FORMATS.find((format) => format.owns(path, role))!;

/** The format that the cells must suit. */
export const leadingFormat = (outputs: readonly string[]): ModelFormat | undefined =>
  FORMATS.find((format) => outputs.some((path) => formatOf(path, 'output') === format));

export const checkpointBeside = (path: string): string => `${path}.coppice`;

/** Whether an output is no solver's own, and can hold hanging nodes. */
export function takesAnyCells(path: string, plugins: readonly ContainerModule[]): boolean {
  if (isSolName(path)) return false;
  const isPlain = [meshFileFormat, checkpointFormat].includes(formatOf(path, 'output'));
  return isPlain && !isRestartName(path) && checkOutput(path, { plugins }).holdsHangingNodes;
}
