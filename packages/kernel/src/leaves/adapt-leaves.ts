import { InputError, MAX_LEVEL } from '@coppice/scheme';
import { WILLING } from '../constants.js';
import { gatherOffsets } from '../ranks/offsets.js';
import { Adaptation, type AdaptOptions, type Vote } from './adapt.js';
import { coarsenAcrossRanks } from './coarsen-across-ranks.js';
import type { Leaves } from './leaves.js';
import { checkLevel } from './uniform.js';

/** Four leaves at a time. The levels must start their buffer. */
function clearWilling(levels: Uint8Array): void {
  for (let leaf = levels.length & ~3; leaf < levels.length; leaf++) levels[leaf]! &= ~WILLING;
  const fours = new Int32Array(levels.buffer, 0, levels.length >> 2);
  const kept = ~(WILLING * 0x01010101);
  for (let at = 0; at < fours.length; at++) fours[at]! &= kept;
}

/** Refines and coarsens by vote. A family is coarsened only if all its leaves ask for it. */
export function adaptLeaves(
  old: Leaves,
  vote: Vote,
  mayCoarsen: boolean,
  options: AdaptOptions,
  marks?: ArrayLike<number | boolean>,
): Leaves {
  checkLevel('maxLevel', options.maxLevel ?? 0);
  checkLevel('minLevel', options.minLevel ?? 0);
  if (!((options.maxLeaves ?? 0) >= 0)) throw new InputError(`maxLeaves must be 0 or more, not ${options.maxLeaves}.`);
  // Where nothing may be coarsened, a negative vote is a plain no.
  const adaptation = new Adaptation(old, vote, mayCoarsen ? options : { ...options, minLevel: MAX_LEVEL });
  adaptation.run(marks);
  const markers = mayCoarsen ? coarsenAcrossRanks(old, adaptation) : old.markers;
  const levels = adaptation.finish();
  if (mayCoarsen) clearWilling(levels);
  return { ...old, levels, markers, offsets: gatherOffsets(old.communicator, levels.length) };
}
