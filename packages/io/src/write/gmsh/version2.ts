import { lines } from '../chunks.js';
import { FlatMesh } from '../flat/flat-mesh.js';
import type { MeshWriter } from '../mesh-writer.js';
import { findBlocks, type Block } from './model.js';
import {
  cellSection,
  dataSections,
  elementCount,
  elementTables,
  gmshTypes,
  periodicSection,
  physicalNames,
} from './sections.js';

/** An element has one physical tag here, so it is listed once for each of its groups, as Gmsh does. */
function onePerGroup(block: Block): Block[] {
  const { entity } = block;
  return entity.groups.length < 2
    ? [block]
    : entity.groups.map((group) => ({ ...block, entity: { ...entity, groups: [group] } }));
}

/** Gmsh's MSH format, version 2.2, in ASCII. */
export const msh2Writer: MeshWriter = {
  name: 'msh2',
  extensions: ['.msh2'],
  holdsHangingNodes: false,
  encode(cells, options) {
    const mesh = new FlatMesh(
      cells,
      { ...options, quality: false },
      { name: 'msh2', middles: 'all', lacks: ['sides', 'spans'] },
    );
    const types = gmshTypes(mesh);
    const { coordinates } = mesh;
    const blocks = findBlocks(mesh).flatMap(onePerGroup);
    return [
      `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n${physicalNames(mesh)}$Nodes\n${mesh.totalPoints}\n`,
      lines(mesh.pointCount, (out, point) => {
        out.number(mesh.firstPoint + point + 1);
        for (let axis = 0; axis < 3; axis++) out.next(coordinates[3 * point + axis]!);
      }),
      `$EndNodes\n$Elements\n${elementCount(blocks)}\n`,
      ...elementTables(
        blocks,
        types,
        ({ shape, entity }) => ` ${types.numbers[shape]} 2 ${entity.groups[0]?.tag ?? 0} ${entity.tag}`,
      ),
      '$EndElements\n',
      ...periodicSection(mesh, blocks, 2),
      ...dataSections(mesh, blocks),
      cellSection(mesh, blocks),
    ];
  },
};
