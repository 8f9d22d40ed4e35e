import { entryOf, IntList, isRegion, type GroupData } from '@coppice/kernel';
import { forEachMember, type Model } from './model.js';
import { Signatures } from './signatures.js';

/** How a face or an edge of the input belongs to a group. */
interface Membership {
  readonly group: number;
  /** Whether the group lists its vertices the other way round. */
  readonly isTurned: boolean;
  /** The side of it that its owner is on, as `sideOf` tells it, or 0 for no owner. */
  readonly side: number;
}

/** The numbers in the result of the input's vertices and kept cells, and of the first simplex. */
export interface Numbering {
  readonly vertices: Int32Array;
  readonly cells: Int32Array;
  readonly firstSimplex: number;
}

/** 1 or -1: whether a list of vertices is an even or an odd permutation of another. */
function parity(vertices: ArrayLike<number>, model: Int32Array): number {
  let sign = 1;
  for (let i = 0; i < vertices.length; i++)
    for (let j = 0; j < i; j++) if (model.indexOf(vertices[j]!) > model.indexOf(vertices[i]!)) sign = -sign;
  return sign;
}

const sideOf = (face: Int32Array, cell: Int32Array): number =>
  parity([...face, ...cell.filter((vertex) => !face.includes(vertex))], cell);

/** Makes features of a mesh's groups before it is remeshed, and groups of the features afterwards. */
export class CarriedGroups {
  /** How many edges were frozen. */
  readonly frozenEdges: number;
  private readonly signatures = new Signatures();
  /** By dimension and simplex of the input: the groups that list it, and the sets that have all its vertices. */
  private readonly listed: IntList[];
  private readonly spanned: IntList[];
  private readonly memberships: Map<number, Membership[]>[];
  private readonly setsOfVertex: Int32Array;
  /** The sets that take in whole cells. */
  private solidSets = 0;
  /** By group: the members that pass through as they are. */
  private readonly passing: Set<number>[];
  private readonly labels = new Map<number, number>();

  /** `groups` has the model's own, and then any that only mark patches. */
  constructor(
    private readonly model: Model,
    private readonly groups: readonly GroupData[],
  ) {
    const { mesh, keep, simplexOf } = model;
    const { top, layers, cells } = mesh;
    this.listed = layers.map(() => new IntList());
    this.spanned = layers.map(() => new IntList());
    this.memberships = layers.map(() => new Map());
    this.setsOfVertex = new Int32Array(mesh.vertexCount);
    this.passing = groups.map((group, index) => {
      const passing = new Set<number>();
      if (isRegion(group, top)) for (const cell of group.members) this.list(top, simplexOf[cell]!, index);
      else if (group.dimension === 0) this.addSet(group, index);
      else
        forEachMember(group, (vertices, member) => {
          const isFree = !keep.includes(group.name) && simplexOf[group.owners?.[member] ?? -1] !== -1;
          if (isFree && group.dimension < top && vertices.length === group.dimension + 1 && cells.find(vertices) >= 0)
            return;
          passing.add(member);
          model.freeze(vertices);
        });
      return passing;
    });
    this.frozenEdges = layers[1]!.end;

    groups.forEach((group, index) => {
      if (isRegion(group, top) || group.dimension === 0) return;
      const layer = layers[group.dimension]!;
      forEachMember(group, (vertices, member) => {
        if (this.passing[index]!.has(member)) return;
        const found = layer.find(vertices);
        const simplex = found >= 0 ? found : layer.add(vertices);
        const corners = layer.cornersOf(simplex);
        const owner = simplexOf[group.owners?.[member] ?? -1];
        this.list(group.dimension, simplex, index);
        entryOf(this.memberships[group.dimension]!, simplex, () => []).push({
          group: index,
          isTurned: parity(vertices, corners) < 0,
          side: owner === undefined ? 0 : sideOf(corners, cells.cornersOf(owner)),
        });
      });
    });
  }

  /** Tells apart simplices of the input in different groups. It must be called for each, in order. */
  labelOf(k: number, simplex: number): number {
    const { layers, top } = this.model.mesh;
    const { corners, shift } = layers[k]!;
    let sets = k === top ? this.solidSets : this.setsOfVertex[corners[simplex << shift]!]!;
    for (let i = 0; i <= k; i++)
      sets = this.signatures.common(sets, this.setsOfVertex[corners[(simplex << shift) + i]!]!);
    this.spanned[k]!.push(sets);
    const listed = this.listed[k]!.values[simplex] ?? 0;
    return sets === 0 ? listed : entryOf(this.labels, listed * 2 ** 26 + sets, () => -1 - this.labels.size);
  }

  /** Holds each vertex of a set that does not lie within a patch of that set. */
  pinLoneVertices(): void {
    const { freedom, layers } = this.model.mesh;
    this.setsOfVertex.forEach((sets, vertex) => {
      const layer = layers[freedom[vertex]!]!;
      if (sets === 0 || freedom[vertex] === 0) return;
      if (this.spanned[freedom[vertex]!]!.values[layer.first[vertex]! >> layer.shift] !== sets) freedom[vertex] = 0;
    });
  }

  /** The groups of the remeshed model. */
  rebuild(numbering: Numbering): GroupData[] {
    const { groups } = this;
    const { mesh } = this.model;
    const { top, layers, cells } = mesh;
    const lists = groups.map(() => ({ members: new IntList(), sizes: new IntList(), owners: new IntList() }));
    groups.forEach((group, index) => {
      const { members, sizes, owners } = lists[index]!;
      const renumbered = isRegion(group, top)
        ? numbering.cells
        : group.dimension === 0
          ? numbering.vertices
          : undefined;
      if (renumbered)
        for (const old of group.members.filter((each) => renumbered[each]! >= 0)) members.push(renumbered[old]!);
      else
        forEachMember(group, (vertices, member) => {
          if (!this.passing[index]!.has(member)) return;
          const face = vertices.map((vertex) => numbering.vertices[vertex]!);
          const owner = group.owners?.[member] ?? -1;
          for (const vertex of face) members.push(vertex);
          sizes.push(face.length);
          owners.push(owner < 0 ? -1 : this.ownerOfFrozen(vertices, face, owner, numbering));
        });
    });

    for (let k = 1; k <= top; k++)
      for (let simplex = 0, layer = layers[k]!; simplex < layer.end; simplex++) {
        const source = layer.source[simplex]!;
        for (const set of this.signatures.lists[this.spanned[k]!.values[source]!]!)
          for (const vertex of layer.cornersOf(simplex)) lists[set]!.members.push(vertex);
        if (k === top)
          for (const region of this.signatures.lists[this.listed[k]!.values[source] ?? 0]!)
            lists[region]!.members.push(numbering.firstSimplex + simplex);
        for (const { group, isTurned, side } of this.memberships[k]!.get(source) ?? []) {
          const { members, sizes, owners } = lists[group]!;
          const face = layer.cornersOf(simplex);
          for (const vertex of isTurned ? face.toReversed() : face) members.push(vertex);
          sizes.push(face.length);
          let owner = side === 0 ? -1 : cells.find(face);
          while (owner >= 0 && sideOf(face, cells.cornersOf(owner)) !== side)
            owner = cells.find(face, face.length, owner);
          owners.push(owner < 0 ? -1 : numbering.firstSimplex + owner);
        }
      }

    return this.model.groups.map((group, index) => {
      const { members, sizes, owners } = lists[index]!;
      const isSet = group.dimension === 0 && !isRegion(group, top);
      return {
        ...group,
        members: isSet
          ? members
              .view()
              .toSorted()
              .filter((vertex, i, all) => vertex !== all[i - 1])
          : members.view().slice(),
        ...(group.sizes && { sizes: Uint8Array.from(sizes.view()) }),
        ...(group.owners && { owners: owners.view().slice() }),
      };
    });
  }

  private ownerOfFrozen(old: Int32Array, face: Int32Array, owner: number, numbering: Numbering): number {
    const { model } = this;
    const { cells } = model.mesh;
    if (numbering.cells[owner]! >= 0) return numbering.cells[owner]!;
    const side = sideOf(old, model.cornersOf(owner)) * (model.turned[model.simplexOf[owner]!] ? -1 : 1);
    let found = cells.find(face);
    while (found >= 0 && sideOf(face, cells.cornersOf(found)) !== side) found = cells.find(face, face.length, found);
    return found < 0 ? -1 : numbering.firstSimplex + found;
  }

  private list(k: number, simplex: number, group: number): void {
    if (simplex < 0) return;
    const list = this.listed[k]!;
    while (list.length <= simplex) list.push(0);
    list.values[simplex] = this.signatures.with(list.values[simplex]!, group);
  }

  private addSet({ name, members, span = 'all' }: GroupData, index: number): void {
    const { model, setsOfVertex } = this;
    const { cells } = model.mesh;
    const isFixed = span === 'none' || model.keep.includes(name);
    let isSolid = false;
    let inCells = 0;
    for (const vertex of members) {
      if (isFixed || cells.first[vertex]! < 0) {
        model.freeze([vertex]);
        continue;
      }
      inCells++;
      setsOfVertex[vertex] = this.signatures.with(setsOfVertex[vertex]!, index);
      if (isSolid || span !== 'all') continue;
      isSolid = true;
      model.forEachOpenFace(vertex, () => (isSolid = false));
    }
    // A set on the boundary may have all corners of a cell by chance. One with an inner vertex, or with all, means it.
    isSolid ||=
      span === 'all' &&
      inCells > model.mesh.top &&
      cells.first.every((at, vertex) => at < 0 || this.signatures.lists[setsOfVertex[vertex]!]!.includes(index));
    if (isSolid) this.solidSets = this.signatures.with(this.solidSets, index);
  }
}
