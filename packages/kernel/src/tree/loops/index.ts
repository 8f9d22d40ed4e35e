// The innermost loops of the kernel. They run as they stand on small forests, and as WebAssembly on large ones, which
// needs no warming up. So they keep to a subset of TypeScript that tools/assemble.mjs can translate: functions on
// 32-bit integers, whose arrays are fields of the state objects below. `Workspace` runs them.
export { rules } from './rules.js';
export { output } from './output.js';
export { fillTrees, source, split, table, writeLevels } from './table.js';
export { splitStar, star } from './star.js';
export { balance, closeNewBranches, closeOldBranches } from './balance.js';
export { faces, listBetween, listBoundary, listInside, listMeeting } from './faces.js';
export { names } from './names.js';
export { corners, fetchTies } from './corners.js';
export { listTree, splitTree, tieTree, vertexWalk } from './vertex-walk.js';
export { hanging, prepareGrandparents, visitGrandparents, visitStar } from './hanging.js';
export { mirrorsInPieces, mirrorsInStar } from './mirrors.js';
