// What a state object holds until a workspace fills it in.
export const NO_INTS = new Int32Array(0);
export const NO_BYTES = new Uint8Array(0);
