import type { CellType } from '../../cell-types/cell-type.js';
import { MIRROR } from '../../write/flat/corner-orders.js';

/** The type that reads the same nodes as an element which faces, or runs, the other way. */
export function reversedType(type: CellType): CellType {
  const { name, entities, firstEdge } = type.shape;
  const nodes = [...type.corners, ...(type.middles ?? [])];
  const turned = nodes.map((_, entity) => {
    const image = String(entities[entity]!.corners.map((corner) => Number(MIRROR[name][corner])).toSorted());
    return nodes[entities.findIndex(({ corners }) => String(corners.toSorted()) === image)]!;
  });
  return { ...type, corners: turned.slice(0, firstEdge), ...(type.middles && { middles: turned.slice(firstEdge) }) };
}
