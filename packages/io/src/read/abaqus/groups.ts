import { faceLabel } from '../../cell-types/abaqus.js';
import { gmshCellTypes, GMSH_TYPE_OF_SHAPE } from '../../cell-types/gmsh.js';
import type { Assembly } from './assembly.js';
import type { Model } from './contents.js';
import type { NamedSet } from './sets.js';
import { facesOf } from './surfaces.js';

/** Shape ids of the vertex, line, triangle and quad. */
const SHAPE_BY_CORNERS = [0, 0, 1, 3, 2];

function addWhole(assembly: Assembly, name: string, element: number, side?: 'positive' | 'negative'): void {
  const dimension = assembly.blockOfElement(element).type?.shape.dimension;
  if (dimension === undefined) return;
  const { mesh } = assembly;
  const group = side && dimension === 2 ? mesh.region(dimension, name, side) : mesh.group(dimension, name);
  group.elements.push(assembly.indexInTable(element));
}

function addSide(assembly: Assembly, name: string, element: number, label: string): void {
  const { mesh } = assembly;
  const { type, family } = assembly.blockOfElement(element);
  const face = faceLabel(family, label)?.face;
  if (face === undefined)
    return addWhole(assembly, name, element, label === '' ? undefined : /^S[P2]/.test(label) ? 'positive' : 'negative');
  const corners = [...new Set(facesOf(assembly, element)[face])];
  // Nothing may be left of a collapsed element's face.
  if (corners.length < type!.shape.dimension) return;
  mesh.spend(8);
  mesh.nodes.set(corners);
  const faceType = gmshCellTypes()[GMSH_TYPE_OF_SHAPE[SHAPE_BY_CORNERS[corners.length]!]!]!;
  mesh.addFaceOf(name, faceType, type!.shape.dimension, assembly.indexInTable(element));
}

/** Whether a node set was made of whole elements or of whole blocks of nodes, and not picked. */
export const fillsSpace = ({ keywords }: NamedSet): boolean =>
  keywords.every(({ name, parameters }) => name === 'NODE' || parameters.has('ELSET'));

/** Makes a group of each set and surface. */
export function addGroups({ assembly, shownSets, surfaces, nameOf, uses }: Model): void {
  const { mesh } = assembly;
  for (const set of shownSets) {
    const name = nameOf(set);
    for (const member of set.members.view()) {
      if (set.kind === 'node') mesh.addVertexToGroup(member, name);
      else addWhole(assembly, name, member);
    }
    if (set.kind === 'element') continue;
    if (uses.points.has(set) && !uses.spread.has(set)) mesh.group(0, name).span = 'none';
    else if (fillsSpace(set)) mesh.group(0, name).span = 'all';
  }
  for (const surface of surfaces) {
    const name = nameOf(surface);
    surface.members.view().forEach((member, i) => {
      if (surface.kind === 'node') mesh.addVertexToGroup(member, name);
      else addSide(assembly, name, member, surface.labels[i]!);
    });
  }
}
