/** Bind each `ElementScheme` to this token. */
export const ELEMENT_SCHEME: symbol = Symbol.for('coppice.ElementScheme');
/** Bind each `TransitionScheme` to this token. */
export const TRANSITION_SCHEME: symbol = Symbol.for('coppice.TransitionScheme');
