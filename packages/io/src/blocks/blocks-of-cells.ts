import { entryOf, IntList, type CellMesh, type Group } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { taggedFaces } from '../write/flat/faces.js';
import type { Column, Elements } from '../write/flat/flat-mesh.js';
import { thinElements } from '../write/flat/thin-elements.js';
import type { WriteOptions } from '../write/mesh-writer.js';
import { gridOf } from '../write/vtk/grid.js';
import type { BlockGroup, ElementBlock } from './blocks.js';

/** @internal This rank's share of a mesh. */
export interface CellBlocks {
  readonly coordinates: Float64Array;
  /** The cells, by shape. Then the faces and edges that are in groups. */
  readonly blocks: readonly ElementBlock[];
  /** The cell that each of the first elements is. */
  readonly cells: Int32Array;
  readonly groups: readonly (BlockGroup & Group)[];
  /** By cell, and not by element. */
  readonly cellFields: readonly Column[];
  readonly pointFields: readonly Column[];
}

/** The elements of each shape that occurs, the highest dimension first. */
function byShape(elements: Elements): [number, Int32Array][] {
  const lists = new Map<number, IntList>();
  for (let element = 0; element < elements.count; element++)
    entryOf(lists, elements.shapeAt(element), () => new IntList()).push(element);
  return Array.from(lists, ([shape, list]): [number, Int32Array] => [shape, list.view()]).toSorted(
    ([a], [b]) => SHAPES[b]!.dimension - SHAPES[a]!.dimension || a - b,
  );
}

/** @internal The cells with their groups and fields, as a file would have them. Collective. */
export function blocksOfCells(cells: CellMesh, options: WriteOptions): CellBlocks {
  const { mesh, orders } = gridOf(cells, { ...options, wedgeOrder: '9.7' }, 'meshio');
  const blocks: ElementBlock[] = [];
  const [order, nodes] = [new IntList(), new Float64Array(27)];
  const members = new Map(cells.mesh.groups.map((group) => [group, new IntList()]));
  const isPointSet = ({ dimension }: { dimension: number }): boolean => dimension === 0 && mesh.dimension > 1;
  let number = 0;
  for (const elements of [mesh, taggedFaces(mesh), ...thinElements(mesh)]) {
    const arePoints = isPointSet(elements);
    for (const [shape, chosen] of byShape(elements)) {
      const width = mesh.nodeCount(shape);
      const points = new Int32Array(width * chosen.length);
      chosen.forEach((element, row) => {
        elements.pointsAt(element, orders, nodes);
        for (let i = 0; i < width; i++) points[row * width + i] = nodes[i]!;
        for (const group of elements.groupsAt(element)) members.get(group)!.push(arePoints ? nodes[0]! : number + row);
        if (elements === mesh) order.push(element);
      });
      if (arePoints) continue;
      blocks.push({ shape: SHAPES[shape]!.name, width, points });
      number += chosen.length;
    }
  }
  const groups = Array.from(members, ([group, list]) => ({
    ...group,
    [isPointSet(group) ? 'points' : 'elements']: list.view(),
  }));
  const { coordinates, cellFields, pointFields } = mesh;
  return { coordinates, blocks, cells: order.view(), groups, cellFields, pointFields };
}
