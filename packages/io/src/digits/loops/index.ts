// The loops that print and parse the millions of numbers in a mesh file. As the kernel's, they are plain TypeScript that
// tools/assemble.mjs also compiles to WebAssembly. Arguments named `at`, `end` or `out` are places in the heap.
export { print } from './print.js';
export { scanIntegers, scanReals, scanEnd } from './scan.js';
