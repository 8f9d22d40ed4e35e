import { table } from '../chunks.js';
import { positiveOrders } from '../flat/corner-orders.js';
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

/** Where the first vertex of a block lies. Collective. */
function placeOf(mesh: FlatMesh, { elements, members, before }: Block): Float64Array {
  const number = new Float64Array(1);
  if (before === 0 && members.length > 0) elements.pointsAt(members[0]!, positiveOrders(), number);
  const point = mesh.communicator.allReduce(number, 'max')[0]! - mesh.firstPoint;
  const owned = point >= 0 && point < mesh.pointCount;
  return mesh.communicator.allReduce(
    owned ? mesh.coordinates.slice(3 * point, 3 * point + 3) : new Float64Array(3),
    'sum',
  );
}

function entitySection(mesh: FlatMesh, blocks: readonly Block[]): string {
  const box = mesh.bounds().join(' ');
  // meshio refuses a file in which only some entities have a physical tag. To Gmsh, 0 means none.
  const untagged = mesh.cells.mesh.groups.length > 0 ? [0] : [];
  const rows = [0, 1, 2, 3].map((dimension) =>
    blocks
      .filter(({ entity }, i) => entity.dimension === dimension && entity !== blocks[i - 1]?.entity)
      .map((block) => {
        const { tag, groups } = block.entity;
        const tags = groups.length > 0 ? groups.map((group) => group.tag) : untagged;
        const physicals = [tags.length, ...tags].join(' ');
        return dimension === 0
          ? `${tag} ${placeOf(mesh, block).join(' ')} ${physicals}\n`
          : `${tag} ${box} ${physicals} 0\n`;
      }),
  );
  return `$Entities\n${rows.map(({ length }) => length).join(' ')}\n${rows.flat().join('')}$EndEntities\n`;
}

function countFrom(first: number, out: Float64Array): Float64Array {
  for (let i = 0; i < out.length; i++) out[i] = first + i;
  return out;
}

/** Gmsh's MSH format, version 4.1, in ASCII. All nodes are listed under the first entity of cells. */
export const mshWriter: MeshWriter = {
  name: 'msh',
  extensions: ['.msh', '.msh4'],
  holdsHangingNodes: false,
  encode(cells, options) {
    const mesh = new FlatMesh(
      cells,
      { ...options, quality: false },
      { name: 'msh', middles: 'all', lacks: ['sides', 'spans'] },
    );
    const types = gmshTypes(mesh);
    const { coordinates, totalPoints, pointCount } = mesh;
    const blocks = findBlocks(mesh);
    const total = elementCount(blocks);
    return [
      `$MeshFormat\n4.1 0 8\n$EndMeshFormat\n${physicalNames(mesh)}${entitySection(mesh, blocks)}`,
      `$Nodes\n1 ${totalPoints} 1 ${totalPoints}\n${mesh.dimension} 1 0 ${totalPoints}\n`,
      table(pointCount, '%', (from, _, labels) => countFrom(mesh.firstPoint + from + 1, labels)),
      table(pointCount, '% % %', (from, to) => coordinates.subarray(3 * from, 3 * to)),
      `$EndNodes\n$Elements\n${blocks.length} ${total} 1 ${total}\n`,
      ...elementTables(blocks, types, () => '').flatMap((rows, i) => {
        const { entity, shape, total: count } = blocks[i]!;
        return [`${entity.dimension} ${entity.tag} ${types.numbers[shape]} ${count}\n`, rows];
      }),
      '$EndElements\n',
      ...periodicSection(mesh, blocks, 4),
      ...dataSections(mesh, blocks),
      cellSection(mesh, blocks),
    ];
  },
};
