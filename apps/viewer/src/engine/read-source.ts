import {
  createContainer,
  createMesh,
  decodeCheckpoint,
  holdsCheckpoint,
  type Checkpoint,
  type MeshData,
  type Plugins,
  type TransitionMesh,
} from '@coppice/facade/browser';
import { loadFormat, parseMesh, type MeshFile } from '@coppice/io';
import { plainPath } from '../start.js';
import type { Source } from './protocol.js';

/** What a source holds: a coarse mesh, or a whole forest. */
export type Origin = { readonly data: MeshData; readonly checkpoint?: undefined } | { readonly checkpoint: Checkpoint };

/** The transition that a checkpoint was saved with. */
export function savedTransition({ checkpoint }: Origin): string {
  return (checkpoint?.cells as Partial<TransitionMesh> | undefined)?.scheme?.name ?? 'none';
}

/** A checkpoint does not say how it was balanced, but its forest shows whether it was at all. */
export function savedBalance({ checkpoint }: Origin): 'none' | 'auto' {
  const forest = checkpoint?.forest;
  return forest?.balance().leafCount === forest?.leafCount ? 'auto' : 'none';
}

export async function readOrigin(file: MeshFile, plugins: Plugins['modules'] = []): Promise<Origin> {
  if (holdsCheckpoint(file)) return { checkpoint: decodeCheckpoint(file, { plugins }) };
  await loadFormat(file);
  return { data: parseMesh(file, createContainer(plugins)) };
}

export async function readSource({ argument, files }: Source, plugins: Plugins['modules']): Promise<Origin> {
  if (files === undefined) return { data: createMesh(argument).data };
  const contents = new Map<string, Uint8Array>();
  for (const { path, content } of files) contents.set(path, new Uint8Array(await content.arrayBuffer()));
  const open = (path: string): MeshFile => ({
    name: path,
    bytes: contents.get(path)!,
    sibling(relative) {
      const wanted = plainPath(`${path}/../${relative}`);
      // Dropped files come without their folders.
      const found = [wanted, wanted.split('/').at(-1)!].find((each) => contents.has(each));
      return found === undefined ? undefined : open(found);
    },
  });
  return readOrigin(open(files[0]!.path), plugins);
}
