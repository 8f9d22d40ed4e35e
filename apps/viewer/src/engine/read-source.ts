import { createContainer, createMesh, type MeshData } from '@coppice/facade/browser';
import { parseMesh, type MeshFile } from '@coppice/io';
import { plainPath } from '../start.js';
import type { Source } from './protocol.js';

export async function readSource({ argument, files }: Source): Promise<MeshData> {
  if (files === undefined) return createMesh(argument).data;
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
  return parseMesh(open(files[0]!.path), createContainer());
}
