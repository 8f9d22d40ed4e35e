import { hexMorton } from '@coppice/hex-morton';
import { hexHilbert, quadHilbert } from '@coppice/hilbert';
import { hexLayered, prismLayered } from '@coppice/layered';
import { line } from '@coppice/line';
import { hexPeano, quadPeano } from '@coppice/peano';
import { prism } from '@coppice/prism';
import { pyramid } from '@coppice/pyramid';
import { quad } from '@coppice/quad';
import type { ElementScheme, TreeElement } from '@coppice/scheme';
import { tetTm } from '@coppice/tet-tm';
import { triangle } from '@coppice/triangle';

export const STANDARD = { line, quad, triangle, hex: hexMorton, tet: tetTm, prism, pyramid };
export const ALL = [...Object.values(STANDARD), quadHilbert, hexHilbert, hexLayered, prismLayered, quadPeano, hexPeano];

export const range = (count: number) => Array.from({ length: count }, (_, index) => index);

export const leavesOf = (scheme: ElementScheme, level: number): TreeElement[] =>
  level === 0 ? [scheme.root()] : leavesOf(scheme, level - 1).flatMap((parent) => scheme.children(parent));

/** In units of the element's own cube. */
export const cornersOf = (scheme: ElementScheme, { anchor, type }: TreeElement) =>
  scheme.rule.types[type].corners.map((id) => anchor.map((value, axis) => value + ((id >> axis) & 1)));

export const faceKey = (scheme: ElementScheme, element: TreeElement, face: number) => {
  const corners = cornersOf(scheme, element);
  const points = scheme.shapeOf(element).faces[face].map((corner) => corners[corner].join());
  return points.sort().join(' ');
};

/** By corner coordinates alone: for each leaf and face, the [leaf, face] across it, or undefined. */
export function bruteNeighbours(scheme: ElementScheme, leaves: TreeElement[]) {
  const open = new Map<string, [number, number]>();
  const across = leaves.map((leaf) => scheme.shapeOf(leaf).faces.map((): [number, number] | undefined => undefined));
  leaves.forEach((leaf, index) => {
    for (const face of across[index].keys()) {
      const key = faceKey(scheme, leaf, face);
      const other = (across[index][face] = open.get(key));
      if (other) across[other[0]][other[1]] = [index, face];
      else open.set(key, [index, face]);
    }
  });
  return across;
}
