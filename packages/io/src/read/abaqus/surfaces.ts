import { ABAQUS_FACES, faceLabel } from '../../cell-types/abaqus.js';
import { IntList } from '../build/lists.js';
import { quoted } from '../mesh-format-error.js';
import type { Assembly, Placed } from './assembly.js';
import type { SurfaceLines } from './model.js';
import type { NamedSet, Sets } from './sets.js';

/** A surface of elements has a label for each member, such as S3 or SPOS. One of nodes has none. */
export interface Surface extends NamedSet {
  readonly labels: readonly string[];
}

/** The vertices of each face in cyclic order, S1 first. */
export function facesOf(assembly: Assembly, element: number): number[][] {
  const { type } = assembly.blockOfElement(element);
  const vertices = assembly.verticesOf(element);
  if (type === undefined) return [];
  if (type.shape.dimension === 1) return type.corners.map((node) => [vertices[node]!]);
  return ABAQUS_FACES[type.shape.name]!.map((face) => Array.from(face, (node) => vertices[Number(node)]!));
}

/** Without a label, a surface is the faces of these solids that no other element of the model has, and all of any other. */
function freeFaces(assembly: Assembly, elements: readonly number[]): [element: number, label: string][] {
  const keyOf = (face: number[]): string => String([...new Set(face)].toSorted());
  const top = assembly.mesh.dimension;
  const isSolid = (element: number): boolean => {
    const { type, family } = assembly.blockOfElement(element);
    return type?.shape.dimension === top && family !== 'shell';
  };
  const uses = new Map<string, number>();
  for (const element of elements.filter(isSolid))
    for (const face of facesOf(assembly, element)) uses.set(keyOf(face), 0);
  assembly.mesh.spend(100 * assembly.elementCount);
  for (let element = 0; element < assembly.elementCount; element++) {
    if (!isSolid(element)) continue;
    for (const key of facesOf(assembly, element).map(keyOf)) if (uses.has(key)) uses.set(key, uses.get(key)! + 1);
  }
  return [...new Set(elements)].flatMap((element): [number, string][] =>
    isSolid(element)
      ? facesOf(assembly, element).flatMap((face, i) =>
          uses.get(keyOf(face)) === 1 ? [[element, `${top === 1 ? 'END' : 'S'}${i + 1}`]] : [],
        )
      : [[element, '']],
  );
}

function isSideOf(assembly: Assembly, element: number, label: string): boolean {
  const { type, family } = assembly.blockOfElement(element);
  if (type === undefined || /^S(POS|NEG)$/.test(label)) return true;
  if (!(family === 'solid' ? /^S\d$/ : /^(S[PN\d]|E\d|END\d)$/).test(label)) return false;
  const face = faceLabel(family, label)?.face ?? 0;
  return face >= 0 && face < type.shape.faces.length;
}

/** Lists the members of a *SURFACE one by one. */
export function resolveSurface(assembly: Assembly, sets: Sets, owner: Placed, lines: SurfaceLines): Surface {
  const { kind, name, keyword } = lines;
  const members = new IntList();
  const labels: string[] = [];
  const sideless: number[] = [];
  assembly.mesh.spend(100 + 10 * lines.rows.length);
  for (const { reference, side, fail } of lines.rows) {
    for (const member of sets.membersOf(owner, kind, reference, fail)) {
      if (kind === 'node') members.push(member);
      else if (side === '') sideless.push(member);
      else if (isSideOf(assembly, member, side)) {
        members.push(member);
        labels.push(side);
      } else fail(`a ${assembly.blockOfElement(member).type!.shape.name} has no side ${quoted(side)} that can be read`);
    }
  }
  for (const [element, label] of sideless.length > 0 ? freeFaces(assembly, sideless) : []) {
    members.push(element);
    labels.push(label);
  }
  return { owner, kind, name, internal: false, keywords: [keyword], members, labels };
}
