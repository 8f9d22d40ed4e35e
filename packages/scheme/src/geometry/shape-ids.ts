// The places in SHAPES, as constants that a switch can jump on.
export const VERTEX = 0;
export const LINE = 1;
export const QUAD = 2;
export const TRIANGLE = 3;
export const HEX = 4;
export const TET = 5;
export const PRISM = 6;
export const PYRAMID = 7;
