// Numbers that hot loops use. The bundler writes a constant into the code only if its file has no imports.

/** Table rows have this many columns: the entities of a hex, which has the most. */
export const MAX_ENTITIES = 27;

/** The most leaves of one rank, so that their indices stay small integers for V8. */
export const MAX_LEAVES = 1_000_000_000;

/** The number of the template of a leaf that stays whole. */
export const WHOLE = 0;

/** What a closure gives in place of a mask, for a leaf that is to be refined. */
export const REFINE = -1;

/** Set on the level of a leaf that asks to be coarsened, until its family is decided. */
export const WILLING = 0x80;

/** The four runs of a rank's nodes, in their order. Add OTHERS for a node of another rank. */
export const FREE = 0;
export const OTHERS = 1;
export const HANGING = 2;

/** The layout of `faceSteps`. */
export const STEP_SHIFT = 2;
export const STEP_FIRST = 1;
export const STEP_END = 2;

/**
 * A run of faces, as the loops put it out: the cells' parent, first entry, end entry and first leaf; the neighbours'
 * parent, first entry and first leaf; the step of the neighbours' entries; and `depth` and `firstPart` of the cursor.
 */
export const RUN_WORDS = 10;

/** The loops keep so many words for each level of their way down: an id for each entity, and from BLOCKS on its block. */
export const PLACES = 64;
export const BLOCKS = 32;

/** A point of a layout, as the loops read it: where it lies, and an offset for each of 8 orientations. */
export const POINT_WORDS = 9;

/** The bits of what a cursor has cached. */
export const CENTRE = 1;
export const CORNERS = 2;
