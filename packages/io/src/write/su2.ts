import { InputError } from '@coppice/scheme';
import { VTK_CORNERS, VTK_TYPE_OF_SHAPE } from '../cell-types/vtk.js';
import { loss } from '../notes.js';
import { lines, type TextBuffer } from './chunks.js';
import { positiveOrders } from './flat/corner-orders.js';
import { FlatMesh, type Elements } from './flat/flat-mesh.js';
import { highestCells } from './flat/highest-cells.js';
import type { MeshWriter } from './mesh-writer.js';
import { findMarkers } from './su2-markers.js';

/** The native ASCII format of SU2. Groups of faces are its markers. */
export const su2Writer: MeshWriter = {
  name: 'su2',
  extensions: ['.su2'],
  holdsHangingNodes: false,
  encode(cells, options) {
    const mesh = new FlatMesh(cells, { ...options, quality: false }, { name: 'su2', lacks: ['fields', 'sides'] });
    const { dimension, coordinates } = mesh;
    if (dimension === 1 || (dimension === 2 && !mesh.isLevel())) {
      const what = dimension === 1 ? 'lines' : 'a surface outside the xy plane';
      throw new InputError(`The format su2 cannot hold ${what}. Write .msh or .vtu.`);
    }
    const orders = positiveOrders(VTK_CORNERS);
    const points = new Float64Array(8);
    const kept = highestCells(mesh, 'su2');
    const addElement = (out: TextBuffer, elements: Elements, element: number): TextBuffer => {
      out.number(VTK_TYPE_OF_SHAPE[elements.shapeAt(element)]!);
      for (let i = 0, count = elements.pointsAt(element, orders, points); i < count; i++)
        out.next(kept.renumber(points[i]!));
      return out;
    };
    const { faces, markers } = findMarkers(mesh);
    const height = dimension === 2 ? mesh.bounds()[2]! : 0;
    if (height !== 0)
      mesh.onNote?.(loss('plane-moved', `The format su2 holds no z in 2D, so the mesh moves from z = ${height} to 0.`));
    if (dimension === 2 && cells.mesh.data.oriented)
      mesh.onNote?.(
        loss('normals-dropped', 'The format su2 holds no shells, so they become plane cells without normals.'),
      );
    return [
      `NDIME= ${dimension}\nNELEM= ${kept.cells.total}\n`,
      lines(kept.cells.members.length, (out, i) =>
        addElement(out, mesh, kept.cells.members[i]!).next(kept.cells.before + i),
      ),
      `NPOIN= ${kept.points.total}\n`,
      lines(kept.points.members.length, (out, i) => {
        const point = kept.points.members[i]!;
        for (let axis = 0; axis < dimension; axis++) out.number(coordinates[3 * point + axis]!).text(' ');
        out.number(kept.points.before + i);
      }),
      `NMARK= ${markers.length}\n`,
      ...markers.flatMap(({ name, members, total }) => [
        `MARKER_TAG= ${name}\nMARKER_ELEMS= ${total}\n`,
        lines(members.length, (out, i) => addElement(out, faces, members[i]!)),
      ]),
    ];
  },
};
