export const SPACE = 32;
export const PLUS = 43;
export const MINUS = 45;
export const POINT = 46;
export const ZERO = 48;

// The gaps in a form. No text in ASCII or UTF-8 has these bytes.
export const SPACE_AND_NUMBER = 254;
export const NUMBER = 255;
