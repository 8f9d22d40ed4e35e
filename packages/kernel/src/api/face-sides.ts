import type { Group } from '../coarse/topology/groups.js';
import type { Face } from '../leaves/face.js';
import type { FaceCursor } from '../leaves/face-cursor.js';
import type { BoundaryOptions } from '../tree/face-walk.js';
import type { CellMesh } from './cell-mesh.js';

/**
 * @internal Visits the faces on the boundary and the tagged inner ones, once for each side and direction that a group
 * gives them, with the groups that do. A face in no group faces out.
 */
export function forEachFaceSide(cells: CellMesh, visit: (face: Face, groups: readonly Group[], inward: boolean) => void): void {
  const { sets } = cells.mesh.groupTable;
  const { outward, inward } = cells.mesh.faceSides;
  const options: BoundaryOptions = { taggedInner: true, everyOwner: true };
  cells.forEachBoundaryFace((face) => {
    const { treeFace } = face as FaceCursor;
    if (outward[treeFace] !== 0 || inward[treeFace] === 0) visit(face, sets[outward[treeFace]!]!, false);
    if (inward[treeFace] !== 0) visit(face, sets[inward[treeFace]!]!, true);
  }, options);
}
