import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { InputError, isFoamCase } from '@coppice/facade';
import { numberAbove, oneOf } from '@coppice/terminal';

function checkMeshName(name: string): string {
  const example = new Map([
    ['square', 'square:quad'],
    ['cube', 'cube:hex'],
    ['brick', 'brick:4x2x2'],
  ]).get(name);
  if (example === undefined || existsSync(name)) return name;
  throw new InputError(`${name}: there is no such file. For the built-in mesh, say more, as in ${example}.`);
}

export const MESH_ARGUMENT = [
  '<mesh>',
  'a file, an OpenFOAM case, a checkpoint, or one of line, square:quad, square:triangle, cube:hex, cube:tet, cube:prism, ' +
    'cube:pyramid, cube:hybrid, brick:4x2, brick:4x2x2',
  checkMeshName,
] as const;

/** From an OpenFOAM case, an output without an extension is a case too, with or without its slash. */
export const outputsFor = (mesh: string, outputs: readonly string[] = []): string[] =>
  outputs.map((path) =>
    isFoamCase(mesh) && /[^/\\]$/.test(path) && !/[a-z]/i.test(extname(path)) ? `${path}/` : path,
  );
export const WEDGE_ORDER_OPTION = [
  '--wedge-order <version>',
  'write prisms for VTK up to 9.6, or from 9.7 on (default: 9.6)',
  oneOf('--wedge-order', ['9.6', '9.7']),
] as const;
export const MEMORY_OPTION = [
  '--max-memory <GB>',
  'plan for this much memory (default: what is free)',
  numberAbove('--max-memory', 0),
] as const;

/** What a command that runs on ranks is given: its plan but for the mesh, and the options that no rank needs. */
export type CommandOptions<Plan> = Omit<Plan, 'mesh'> & {
  readonly ranks?: number;
  readonly mpi?: boolean;
  readonly json?: boolean;
};
