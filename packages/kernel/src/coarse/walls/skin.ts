import { SHAPES } from '@coppice/scheme';
import type { CoarseMesh } from '../coarse-mesh.js';
import { isFlat, thickness } from '../parts/mesh-part.js';
import { entitiesWithin } from '../topology/groups.js';
import { meshError } from '../topology/labels.js';
import { Facets } from './facets.js';

/** A face or an edge of a tree that a wall may bend. */
export interface Piece {
  readonly tree: number;
  readonly entity: number;
  /** Its face in the skin; of an edge, the face of the cell that it bounds. */
  readonly face: number;
  /** Its edges in the skin. */
  readonly edges: readonly number[];
}

/** The surface of a whole mesh, as facets: the boundary of a solid, or the cells of a 2D mesh. */
export class Skin {
  readonly facets: Facets;
  /** The faces that are to be bent. In a plane mesh they are edges. */
  readonly pieces: Piece[] = [];
  readonly isPlane: boolean;

  /** `group` picks faces, which may be inner ones. By default all of the skin is taken, periodic sides too. */
  constructor(
    readonly mesh: CoarseMesh,
    group: string | undefined,
    featureAngle: number | undefined,
  ) {
    const { data, dimension, topology, groupTable, cellStarts } = mesh;
    if (dimension < 2 || mesh.mixed)
      throw meshError(
        data,
        'only a mesh of solids alone, or of 2D cells alone, has a surface to follow',
        'Use another geometry',
      );
    this.isPlane = dimension === 2 && isFlat(thickness(data, 2));
    const chosen = group === undefined ? undefined : groupTable.closure(group, topology);
    const picksInner = group !== undefined && groupTable.named(group).every((each) => each.dimension === dimension - 1);
    const verticesOf = (tree: number, entity: number): number[] => {
      const { corners } = SHAPES[data.shapes[tree]!]!.entities[entity]!;
      const ring = corners.length === 4 ? [0, 1, 3, 2].map((i) => corners[i]!) : corners;
      return ring.map((corner) => data.cellVertices[cellStarts[tree]! + corner]!);
    };
    const isChosen = ([tree, entity]: readonly [number, number]): boolean =>
      (((chosen?.[tree] ?? -1) >> entity) & 1) === 1;
    const faces = topology.openFaces;
    const sides: [tree: number, entity: number][] = [];
    for (let face = 0; face < faces.count; face++) {
      const use = faces.starUses[faces.starStart[face]!]!;
      const tree = faces.treeOfUse[use]!;
      const side: [number, number] = [tree, faces.numberOf(use, data.shapes[tree]!)];
      if (faces.starSize(face) === 1 || (picksInner && isChosen(side))) sides.push(side);
    }
    const cells = (): typeof sides => Array.from(data.shapes, (id, tree) => [tree, SHAPES[id]!.entities.length - 1]);
    const faced = dimension === 3 ? sides : cells();
    this.facets = new Facets(
      data.vertices,
      faced.map((each) => verticesOf(...each)),
      featureAngle,
    );
    faced.forEach((side, face) => {
      if (!this.isPlane && isChosen(side))
        this.pieces.push({ tree: side[0], entity: side[1], face, edges: this.facets.edgesOf(face) });
    });
    for (const [tree, entity] of this.isPlane ? sides.filter(isChosen) : []) {
      const [a, b] = verticesOf(tree, entity);
      this.pieces.push({ tree, entity, face: tree, edges: [this.facets.edgeOf(a!, b!)] });
    }
  }

  /** By tree, a bit for each entity that lies on one of these pieces. Their vertices stay where they are. */
  maskOf(pieces: readonly Piece[]): Int32Array {
    const { data, groupTable, topology } = this.mesh;
    const masks = new Int32Array(data.shapes.length);
    for (const { tree, entity } of pieces)
      masks[tree]! |= entitiesWithin(data.shapes[tree]!, entity) & (-1 << SHAPES[data.shapes[tree]!]!.firstEdge);
    return groupTable.spread(masks, topology, 'apart');
  }
}
