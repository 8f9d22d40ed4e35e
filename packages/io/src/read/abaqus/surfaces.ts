import { ABAQUS_FACES } from '../../cell-types/abaqus.js';
import { gmshCellTypes, GMSH_TYPE_OF_SHAPE } from '../../cell-types/gmsh.js';
import { quoted, type Fail } from '../mesh-format-error.js';
import type { Assembly } from './assembly.js';

/** Shape ids of the vertex, line, triangle and quad. */
const SHAPE_BY_CORNERS = [0, 0, 1, 3, 2];

/** The vertices of each face in cyclic order, S1 first. */
function facesOf(assembly: Assembly, element: number): number[][] {
  const { shape, corners } = assembly.blockOfElement(element).type;
  const vertices = assembly.verticesOf(element);
  if (shape.dimension === 1) return corners.map((node) => [vertices[node]!]);
  return ABAQUS_FACES[shape.name]!.map((face) => Array.from(face, (node) => vertices[Number(node)]!));
}

function addFace(assembly: Assembly, group: string, element: number, face: number[]): void {
  const { mesh } = assembly;
  const corners = [...new Set(face)];
  // Nothing may be left of a collapsed element's face.
  if (corners.length < assembly.blockOfElement(element).type.shape.dimension) return;
  const type = gmshCellTypes()[GMSH_TYPE_OF_SHAPE[SHAPE_BY_CORNERS[corners.length]!]!]!;
  mesh.spend(8);
  mesh.nodes.set(corners);
  mesh.group(type.shape.dimension, group).elements.push(mesh.addElement(type, element));
}

export function addWhole(assembly: Assembly, group: string, element: number): void {
  const { dimension } = assembly.blockOfElement(element).type.shape;
  assembly.mesh.group(dimension, group).elements.push(assembly.indexInTable(element));
}

/** Without a side, a surface is the faces of these elements that no other element of the model has. */
export function addFreeFaces(assembly: Assembly, group: string, elements: readonly number[]): void {
  const keyOf = (face: number[]): string => String([...new Set(face)].toSorted());
  const uses = new Map<string, number>();
  const solids = [...new Set(elements)].filter((element) => {
    const { type, isShell } = assembly.blockOfElement(element);
    const isSolid = type.shape.dimension === assembly.mesh.dimension && !isShell;
    if (!isSolid) addWhole(assembly, group, element);
    return isSolid;
  });
  for (const element of solids) for (const face of facesOf(assembly, element)) uses.set(keyOf(face), 0);
  assembly.mesh.spend(100 * assembly.elementCount);
  for (let element = 0; element < assembly.elementCount; element++) {
    if (assembly.blockOfElement(element).type.shape.dimension !== assembly.mesh.dimension) continue;
    for (const key of facesOf(assembly, element).map(keyOf)) if (uses.has(key)) uses.set(key, uses.get(key)! + 1);
  }
  for (const element of solids) {
    for (const face of facesOf(assembly, element))
      if (uses.get(keyOf(face)) === 1) addFace(assembly, group, element, face);
  }
}

/** Adds the side S1, S2..., E1, E2..., END1, END2, SPOS or SNEG of an element to a group. */
export function addSide(assembly: Assembly, group: string, element: number, side: string, fail: Fail): void {
  const { type, isShell } = assembly.blockOfElement(element);
  if (side === 'SPOS' || side === 'SNEG') return addWhole(assembly, group, element);
  const [, letter, digit] = /^(S|E|END)(\d)$/.exec(side) ?? [];
  // CalculiX calls a shell's two faces S1 and S2, and its edges S3 and on.
  const number = Number(digit) - (isShell && type.shape.dimension === 2 && letter === 'S' ? 2 : 0);
  if (number < 1 && digit !== '0') return addWhole(assembly, group, element);
  const face = letter === 'E' && type.shape.dimension === 3 ? undefined : facesOf(assembly, element)[number - 1];
  addFace(assembly, group, element, face ?? fail(`a ${type.shape.name} has no side ${quoted(side)} that can be read`));
}
