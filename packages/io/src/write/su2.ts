import { periodicSideIn, type Group } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { VTK_CORNERS, VTK_TYPE_OF_SHAPE } from '../cell-types/vtk.js';
import { lines, type TextBuffer } from './chunks.js';
import { positiveOrders } from './flat/corner-orders.js';
import { Faces } from './flat/faces.js';
import { FlatMesh, type Elements } from './flat/flat-mesh.js';
import { elementsByGroup } from './flat/selections.js';
import type { MeshWriter } from './mesh-writer.js';
import { DistinctNames } from './names.js';

/** SU2 needs every boundary face in a marker. These are for faces in no group, by periodic side from -1 on. */
function spareMarkers({ cells, dimension }: FlatMesh): Group[][] {
  const sides = (cells.mesh.data.periodic ?? []).flatMap((_, map) => [
    `periodic_${map + 1}`,
    `periodic_${map + 1}_image`,
  ]);
  return ['boundary', ...sides].map((name) => [{ name, tag: 0, dimension: dimension - 1 }]);
}

/** The native ASCII format of SU2. Groups of faces are its markers. */
export const su2Writer: MeshWriter = {
  name: 'su2',
  extensions: ['.su2'],
  holdsHangingNodes: false,
  encode(cells, { order, onNote }) {
    const mesh = new FlatMesh(cells, { order, onNote });
    const { dimension, coordinates } = mesh;
    if (dimension === 1 || (dimension === 2 && !mesh.isLevel())) {
      const what = dimension === 1 ? 'lines' : 'a surface outside the xy plane';
      throw new InputError(`The format su2 cannot hold ${what}. Write .msh or .vtu.`);
    }
    const orders = positiveOrders(VTK_CORNERS);
    const points = new Float64Array(8);
    const addElement = (out: TextBuffer, elements: Elements, element: number): TextBuffer => {
      out.number(VTK_TYPE_OF_SHAPE[elements.shapeAt(element)]!);
      for (let i = 0, count = elements.pointsAt(element, orders, points); i < count; i++) out.next(points[i]!);
      return out;
    };
    const [spare, sideOf] = [spareMarkers(mesh), periodicSideIn(cells.mesh)];
    const faces = new Faces(mesh, (face) => (face.groups.length > 0 ? face.groups : spare[sideOf(face) + 1]));
    const markers = elementsByGroup(mesh, faces, [...cells.mesh.groups, ...spare.flat()]);
    const names = new DistinctNames();
    return [
      `NDIME= ${dimension}\nNELEM= ${mesh.totalCells}\n`,
      lines(mesh.count, (out, cell) => addElement(out, mesh, cell).next(mesh.firstCell + cell)),
      `NPOIN= ${mesh.totalPoints}\n`,
      lines(mesh.pointCount, (out, point) => {
        for (let axis = 0; axis < dimension; axis++) out.number(coordinates[3 * point + axis]!).text(' ');
        out.number(mesh.firstPoint + point);
      }),
      `NMARK= ${markers.size}\n`,
      ...[...markers].flatMap(([{ name }, { members, total }]) => [
        // A configuration file must be able to name the marker.
        `MARKER_TAG= ${names.claim(name.replace(/[\s\p{Cc}%=,;:(){}[\]]/gu, '_'))}\nMARKER_ELEMS= ${total}\n`,
        lines(members.length, (out, i) => addElement(out, faces, members[i]!)),
      ]),
    ];
  },
};
