import type { Group } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { GMSH_CORNERS } from '../cell-types/gmsh.js';
import { loss, named } from '../notes.js';
import { IntList } from '../read/build/lists.js';
import { lines } from './chunks.js';
import { positiveOrders } from './flat/corner-orders.js';
import { taggedFaces } from './flat/faces.js';
import { FlatMesh, type Elements } from './flat/flat-mesh.js';
import { counted, pointsByGroup } from './flat/selections.js';
import { thinElements } from './flat/thin-elements.js';
import type { FilePart, MeshWriter } from './mesh-writer.js';

const KEYWORDS = {
  vertex: '',
  line: 'Edges',
  triangle: 'Triangles',
  quad: 'Quadrilaterals',
  tet: 'Tetrahedra',
  hex: 'Hexahedra',
  prism: 'Prisms',
  pyramid: 'Pyramids',
};

/** An element has one reference: the number of its first group. This remembers the groups that lose members so. */
class References {
  private readonly hidden = new Set<Group>();

  constructor(private readonly mesh: FlatMesh) {}

  of(groups: readonly Group[]): number {
    for (let i = 1; i < groups.length; i++) this.hidden.add(groups[i]!);
    return groups[0]?.tag ?? 0;
  }

  ofPoints(sets: readonly Elements[]): Float64Array {
    const references = new Float64Array(this.mesh.pointCount);
    for (const [group, { members }] of pointsByGroup(this.mesh, sets))
      for (let i = 0; i < members.length; i++) {
        const point = members[i]! - this.mesh.firstPoint;
        if (references[point] === 0) references[point] = group.tag;
        else this.hidden.add(group);
      }
    return references;
  }

  /** Collective. */
  noteLosses(): void {
    const { cells, communicator, onNote } = this.mesh;
    const { groups } = cells.mesh;
    const flags = communicator.allReduce(
      Float64Array.from(groups, (group) => Number(this.hidden.has(group))),
      'max',
    );
    const hidden = groups.filter((_, i) => flags[i] === 1).map(({ name }) => name);
    if (hidden.length > 0)
      onNote?.(
        loss(
          'groups-overlap',
          `The format mesh gives an element one group, so members go from ${named('group', hidden)}.`,
        ),
      );
    this.mesh.noteRenamed(groups.map(({ name, tag }) => [name, String(tag)] as const));
  }
}

/** The ASCII format of Medit and Mmg. */
export const meditWriter: MeshWriter = {
  name: 'mesh',
  extensions: ['.mesh'],
  holdsHangingNodes: false,
  encode(cells, options) {
    const mesh = new FlatMesh(
      cells,
      { ...options, quality: false },
      { name: 'mesh', lacks: ['fields', 'periodic', 'sides'] },
    );
    const box = mesh.bounds();
    const dimension = mesh.dimension < 3 && box[2] === 0 && box[5] === 0 ? 2 : 3;
    const faces = taggedFaces(mesh);
    const all = [mesh, faces, ...(mesh.dimension > 1 ? thinElements(mesh) : [])];
    const references = new References(mesh);
    const ofPoints = references.ofPoints(all.filter((elements) => elements.dimension === 0));
    const orders = positiveOrders(GMSH_CORNERS);
    const points = new Float64Array(8);
    const blocks = all
      .filter((elements) => elements.dimension > 0)
      .map((elements) => {
        const lists = SHAPES.map(() => new IntList());
        const tags = new Float64Array(elements.count).map((_, element) => {
          lists[elements.shapeAt(element)]!.push(element);
          return references.of(elements.groupsAt(element));
        });
        return {
          elements,
          tags,
          byShape: counted(
            mesh,
            lists.map((list) => list.view()),
          ),
        };
      });
    references.noteLosses();
    if (cells.mesh.mixed)
      mesh.onNote?.(
        loss(
          'cells-as-faces',
          'The format mesh cannot tell shells and beams from the faces and edges of other cells that they lie on.',
        ),
      );

    const sections = SHAPES.flatMap(({ id, name }): FilePart[] => {
      const total = blocks.reduce((sum, { byShape }) => sum + byShape[id]!.total, 0);
      if (total === 0) return [];
      const rows = blocks.map(({ elements, tags, byShape }) =>
        lines(byShape[id]!.members.length, (out, i) => {
          const element = byShape[id]!.members[i]!;
          for (let k = 0, count = elements.pointsAt(element, orders, points); k < count; k++)
            out.number(points[k]! + 1).text(' ');
          out.number(tags[element]!);
        }),
      );
      return [`\n${KEYWORDS[name]}\n${total}\n`, ...rows];
    });
    return [
      `MeshVersionFormatted 2\n\nDimension ${dimension}\n\nVertices\n${mesh.totalPoints}\n`,
      lines(mesh.pointCount, (out, point) => {
        for (let axis = 0; axis < dimension; axis++) out.number(mesh.coordinates[3 * point + axis]!).text(' ');
        out.number(ofPoints[point]!);
      }),
      ...sections,
      '\nEnd\n',
    ];
  },
};
