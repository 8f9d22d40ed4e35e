import type { MeshData } from '@coppice/kernel';
import { shapeNamed } from '@coppice/scheme';
import { cellType, type CellType } from '../cell-types/cell-type.js';
import { VTK_CORNERS, vtkCellTypes } from '../cell-types/vtk.js';
import { ReaderNotes } from '../notes.js';
import { failUnknownNode, MeshBuilder } from '../read/build/mesh-builder.js';
import { failIn } from '../read/mesh-format-error.js';
import type { BlockGroup, ElementBlock } from './blocks.js';

function typeOf({ shape, width }: ElementBlock, mesh: MeshBuilder, notes: ReaderNotes): CellType {
  if (width < shapeNamed(shape).corners.length) mesh.fail(`a ${shape} cannot have ${width} nodes`);
  // The last, since the pixel and the voxel come before the quad and the hex.
  const known = vtkCellTypes().findLast((type) => type?.shape.name === shape && type.nodes === width && !type.lattice);
  if (known === undefined)
    notes.skip('order-dropped', 'middle nodes of the type', `${shape}${width}`, ', since their order is not known');
  return known ?? cellType(VTK_CORNERS, shape);
}

/**
 * @internal Sorts elements of all dimensions into cells and the members of groups, as a file's reader does. Each cell's
 * label is the number of its element.
 */
export function meshFromBlocks(
  source: string,
  vertices: Float64Array,
  blocks: readonly ElementBlock[],
  groups: readonly BlockGroup[],
): MeshData {
  const mesh = new MeshBuilder({ name: source, bytes: new Uint8Array() }, failIn(source));
  const notes = new ReaderNotes(source);
  const vertexCount = vertices.length / 3;
  for (let at = 0; at < vertices.length; at += 3)
    mesh.appendVertex(at / 3, vertices[at]!, vertices[at + 1]!, vertices[at + 2]!);

  // By element: 4 times its place among those of its dimension, plus that dimension.
  const places = new Int32Array(blocks.reduce((sum, { points, width }) => sum + points.length / width, 0));
  let element = 0;
  for (const block of blocks) {
    const [type, { points, width }] = [typeOf(block, mesh, notes), block];
    for (let at = 0; at < points.length; at += width, element++) {
      for (let i = 0; i < type.nodes; i++) {
        const point = (mesh.nodes[i] = points[at + i]!);
        if (point < 0 || point >= vertexCount) failUnknownNode(element, point, mesh.fail);
      }
      places[element] = 4 * mesh.addElement(type, element) + type.shape.dimension;
    }
  }

  for (const { name, tag, elements = [], points = [] } of groups) {
    const stray = (what: string, member: number): never => mesh.fail(`the set "${name}" lists no ${what}: ${member}`);
    const key = tag ?? name;
    for (const member of elements) {
      const place = places[member] ?? stray('element', member);
      const group = mesh.group(place & 3, key);
      group.name = name;
      group.elements.push(place >> 2);
    }
    for (const point of points)
      mesh.addVertexToGroup(point >= 0 && point < vertexCount ? point : stray('point', point), key);
    if (points.length > 0) mesh.group(0, key).name = name;
  }
  return notes.attachTo(mesh.finish());
}
