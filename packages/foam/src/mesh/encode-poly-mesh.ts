import { header, joined, numberList, textList, typedList, type Chunks } from '../syntax/encode.js';
import { TEXT, type Encoding } from '../syntax/foam-file.js';
import type { Patch, PolyMesh, Zone, ZoneKind } from './poly-mesh.js';

/** The files that list points and faces, by name. */
export function encodeFaces(mesh: PolyMesh, encoding: Encoding): [string, Chunks][] {
  const { points, faces, owner, neighbour, cellCount } = mesh;
  const { starts, items } = faces;
  const note = `nPoints:${points.length / 3}  nCells:${cellCount}  nFaces:${owner.length}  nInternalFaces:${neighbour.length}`;
  const faceList = encoding.binary
    ? joined(numberList('label', starts, encoding), numberList('label', items, encoding))
    : textList(owner.length, (out, face) => {
        out.number(starts[face + 1]! - starts[face]!).text('(');
        out.number(items[starts[face]!]!);
        for (let at = starts[face]! + 1; at < starts[face + 1]!; at++) out.next(items[at]!);
        out.text(')');
      });
  const file = (name: string, className: string, list: Chunks, remark?: string): [string, Chunks] => [
    name,
    joined(header(className, name, encoding, remark), list),
  ];
  return [
    file('points', 'vectorField', numberList('vector', points, encoding)),
    file('faces', encoding.binary ? 'faceCompactList' : 'faceList', faceList),
    file('owner', 'labelList', numberList('label', owner, encoding), note),
    file('neighbour', 'labelList', numberList('label', neighbour, encoding), note),
  ];
}

function* dictionaries(named: readonly [string, Record<string, string | Chunks | undefined>][]): Chunks {
  yield `${named.length}\n(\n`;
  for (const [name, entries] of named) {
    yield `    ${name}\n    {\n`;
    for (const [key, value] of Object.entries(entries))
      if (value !== undefined) yield* joined(`        ${key.padEnd(16)}`, value, ';\n');
    yield '    }\n';
  }
  yield ')\n';
}

export function encodeBoundary(patches: readonly Patch[]): Chunks {
  const list = dictionaries(
    patches.map(({ name, type, neighbourPatch, start, count }) => [
      name,
      { type, nFaces: String(count), startFace: String(start), neighbourPatch },
    ]),
  );
  return joined(header('polyBoundaryMesh', 'boundary', TEXT), list);
}

export function encodeZones(kind: ZoneKind, zones: readonly Zone[]): Chunks {
  const list = dictionaries(
    zones.map(({ name, members, flips }) => [
      name,
      {
        type: `${kind}Zone`,
        [`${kind}Labels`]: typedList('label', members, TEXT),
        flipMap: flips && typedList('bool', flips, TEXT),
      },
    ]),
  );
  return joined(header('regIOobject', `${kind}Zones`, TEXT), list);
}

export const encodeSet = ({ name, kind, members }: Zone): Chunks =>
  joined(header(`${kind}Set`, name, TEXT), numberList('label', members, TEXT));
