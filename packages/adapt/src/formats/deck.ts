import type { ModelFormat } from './format.js';
import { meshFileFormat } from './mesh-file.js';

/** The decks of CalculiX and Abaqus. */
export const deckFormat: ModelFormat = {
  ...meshFileFormat,
  owns: (path) => /\.inp$/i.test(path),
};
