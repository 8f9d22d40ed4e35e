import type { Cell, CoarseMesh } from '@coppice/kernel';
import { run } from './machine.js';
import { parse } from './parser.js';

/**
 * Compiles arithmetic that a user typed. The result takes the variables' values in the order of their names.
 *
 * The language has numbers, `pi`, `+ - * / ^`, comparisons and `&& || !` (which give 1 or 0), and the functions
 * `abs sqrt hypot min max sin cos tan tanh atan2 exp log floor`. It can reach nothing else. A mistake, more than 10,000
 * characters, or nesting past 100 levels throws an `InputError` that names the column.
 */
export function compileExpression(text: string, variableNames: readonly string[]): (values: Float64Array) => number {
  const { steps, registers, result, variables } = parse(text, variableNames);
  const sources = Int32Array.from(variables.keys(), (name) => variableNames.indexOf(name));
  const targets = Int32Array.from(variables.values());
  return (values) => {
    for (let i = 0; i < sources.length; i++) registers[targets[i]!] = values[sources[i]!]!;
    run(steps, registers);
    return registers[result]!;
  };
}

const CELL_VARIABLES = ['x', 'y', 'z', 'level', 'h', 'tag'] as const;

/**
 * Compiles a test for the cells of a mesh, such as `group("wall") && h > 0.1`. It holds where its value is neither 0
 * nor NaN. Beyond the language of `compileExpression`, it knows a cell's `x y z level h tag`, and `group("name")` for
 * `cell.inGroup`. A group that the mesh lacks is refused at once. `more` brings further names, each with its value.
 */
export function cellExpression(
  text: string,
  mesh: CoarseMesh,
  more: ReadonlyMap<string, (cell: Cell) => number> = new Map(),
): (cell: Cell) => boolean {
  const groupsOfMesh = mesh.groups.map(({ name }) => name);
  const names = [...new Set([...CELL_VARIABLES, ...more.keys()])];
  const { steps, registers, result, variables, groups } = parse(text, names, groupsOfMesh);
  const further = names
    .slice(CELL_VARIABLES.length)
    .flatMap((name) => (variables.has(name) ? [{ register: variables.get(name)!, read: more.get(name)! }] : []));
  const registerOf = (name: (typeof CELL_VARIABLES)[number]): number => variables.get(name) ?? -1;
  const [x, y, z] = [registerOf('x'), registerOf('y'), registerOf('z')];
  const [level, h, tag] = [registerOf('level'), registerOf('h'), registerOf('tag')];
  const groupNames = [...groups.keys()];
  const groupRegisters = Int32Array.from(groups.values());
  return (cell) => {
    // A cell works out its geometry only when it is read.
    if (x >= 0) registers[x] = cell.x;
    if (y >= 0) registers[y] = cell.y;
    if (z >= 0) registers[z] = cell.z;
    if (level >= 0) registers[level] = cell.level;
    if (h >= 0) registers[h] = cell.h;
    if (tag >= 0) registers[tag] = cell.tag;
    for (let i = 0; i < groupNames.length; i++) registers[groupRegisters[i]!] = cell.inGroup(groupNames[i]!) ? 1 : 0;
    for (let i = 0; i < further.length; i++) registers[further[i]!.register] = further[i]!.read(cell);
    run(steps, registers);
    return Math.abs(registers[result]!) > 0;
  };
}
