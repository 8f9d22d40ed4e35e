export const LEAN_FILLS: Readonly<Record<string, Readonly<Record<number, string>>>> = {};
