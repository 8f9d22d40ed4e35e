import { WILLING } from '../constants.js';
import { Adaptation, type AdaptOptions, type Vote } from './adapt.js';
import { coarsenAcrossRanks } from './coarsen-across-ranks.js';
import type { Leaves } from './leaves.js';
import { gatherOffsets } from './markers.js';
import { checkLevel } from './uniform.js';

/** Refines and coarsens by vote. A family is coarsened only if all its leaves ask for it. */
export function adaptLeaves(old: Leaves, vote: Vote, mayCoarsen: boolean, options: AdaptOptions): Leaves {
  checkLevel('maxLevel', options.maxLevel ?? 0);
  checkLevel('minLevel', options.minLevel ?? 0);
  const adaptation = new Adaptation(old, vote, options);
  adaptation.run();
  const markers = mayCoarsen ? coarsenAcrossRanks(old, adaptation) : old.markers;
  const levels = adaptation.levels.slice(0, adaptation.count);
  if (mayCoarsen) for (let leaf = 0; leaf < levels.length; leaf++) levels[leaf]! &= ~WILLING;
  return { ...old, levels, markers, offsets: gatherOffsets(old.communicator, levels.length) };
}
