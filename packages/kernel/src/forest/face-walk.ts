import type { EntitySet } from '../mesh/entity-set.js';
import { CHILDREN, FORK, META, MIXED, slotOfBranch } from './branch.js';
import { LeafFace } from './leaf-face.js';
import type { NodeTable } from './node-table.js';

/** What a walk hands its faces to. Unlike a new callback, a new object of a known class keeps the compiled code. */
export interface FaceSink {
  visit(face: LeafFace): void;
  /**
   * Is offered the faces inside a local twig, or between two, all at once. The cursor holds only the homes and
   * entries of the first. Both entries go on by `step`, the cell's up to `end`. After false, they are visited one by one.
   */
  takeRun?(face: LeafFace, end: number, step: number): boolean;
}

/**
 * Lists every face once, with no search. Each face lies in a face between two siblings or two trees, and is found by
 * following that pair down. Faces with no local side are left out.
 */
export class FaceWalk {
  private readonly face: LeafFace;
  private readonly sink: FaceSink;
  private readonly takesRuns: boolean;
  private readonly words: Int32Array;
  private readonly entryIncidence: Int32Array;
  /** By entry: where a branch keeps its reference to that child. */
  private readonly entryPlace: Int32Array;
  /** By incidence: the entries that are faces. A face's parts have one each; those inside an element come in pairs. */
  private readonly firstEntry: Int32Array;
  private readonly endEntry: Int32Array;
  private readonly insideOfSlot: Int32Array;
  /** A reference below this one is to a ghost or a stub. */
  private readonly lastLocal: number;

  constructor(
    private readonly table: NodeTable,
    leafCount: number,
    sink: FaceSink | FaceSink['visit'],
  ) {
    const { firstPiece, firstEntry, piecesFrom, incidenceType, entryChild, entryIncidence } = table.tables;
    const entryFrom = (dimension: number): Int32Array =>
      Int32Array.from(
        incidenceType,
        (_, incidence) => firstEntry[firstPiece[incidence]! + piecesFrom[4 * incidence + dimension]!]!,
      );
    this.face = new LeafFace(table);
    this.sink = typeof sink === 'function' ? { visit: sink } : sink;
    this.takesRuns = this.sink.takeRun !== undefined;
    this.words = table.words;
    this.entryIncidence = entryIncidence;
    this.entryPlace = Int32Array.from(entryChild, (child) => CHILDREN + child);
    this.firstEntry = entryFrom(table.mesh.dimension);
    this.endEntry = entryFrom(table.mesh.dimension - 1);
    this.insideOfSlot = Int32Array.from(table.tables.slotType, (type) => table.tables.insideIncidence[type]!);
    this.lastLocal = -leafCount;
  }

  all(): void {
    const { table, face, words } = this;
    const { topology } = table.mesh;
    const faces = topology.entities(table.mesh.dimension - 1);
    const open = topology.openEntities(table.mesh.dimension - 1);
    const isLocal = (tree: number): boolean => tree >= table.firstTree && tree < table.endTree;
    for (let tree = table.firstTree; tree < table.endTree; tree++) {
      face.treeFace = -1;
      face.periodic = false;
      if (words[tree]! > 0) this.inside(words[tree]!);
      for (let use = faces.firstUse[tree]!; use < faces.firstUse[tree + 1]!; use++) {
        const star = faces.starStart[faces.entityOfUse[use]!]!;
        if (faces.starSize(faces.entityOfUse[use]!) === 1) {
          this.boundary(faces, use);
          continue;
        }
        const [first, second] = [faces.starUses[star]!, faces.starUses[star + 1]!];
        if (use === second && isLocal(faces.treeOfUse[first]!)) continue;
        face.treeFace = first;
        face.periodic = open.entityOfUse[first] !== open.entityOfUse[second];
        const [a, b] = [faces.treeOfUse[first]!, faces.treeOfUse[second]!];
        this.meet(words[a]!, ~a, this.rootEntry(faces, first), words[b]!, ~b, this.rootEntry(faces, second));
      }
    }
  }

  /** The local faces on the boundary, periodic sides included. With `inner`, also one side of each tagged inner face. */
  boundaries(inner: boolean): void {
    const { table } = this;
    const faces = table.mesh.topology.openEntities(table.mesh.dimension - 1);
    for (let use = faces.firstUse[table.firstTree]!; use < faces.firstUse[table.endTree]!; use++) {
      const entity = faces.entityOfUse[use]!;
      const tagged =
        inner && table.mesh.groupTable.setOfFace[use] !== 0 && faces.starUses[faces.starStart[entity]!] === use;
      if (tagged || faces.starSize(entity) === 1) this.boundary(faces, use);
    }
  }

  private rootEntry(faces: EntitySet, use: number): number {
    return this.table.tables.firstRootEntry + this.table.mesh.topology.incidenceOf(faces, use);
  }

  private boundary(faces: EntitySet, use: number): void {
    const { face } = this;
    const tree = faces.treeOfUse[use]!;
    const root = this.words[tree]!;
    face.treeFace = use;
    face.periodic = false;
    face.neighbour = -1;
    if (root > 0) return this.hang(root, this.rootEntry(faces, use), 0, false);
    face.cell = ~root;
    face.home = ~tree;
    face.entry = this.rootEntry(faces, use);
    if (root >= this.lastLocal) this.sink.visit(face);
  }

  private inside(branch: number): void {
    const { words, entryPlace, face, sink, lastLocal } = this;
    const { tables } = this.table;
    const type = tables.slotType[slotOfBranch(words, branch)]!;
    for (let place = branch + CHILDREN, end = place + tables.childCount[type]!; place < end; place++) {
      const child = words[place]!;
      if (child < 0) continue;
      if (this.isLocalTwig(child)) this.insideTwig(child);
      else this.inside(child);
    }
    const incidence = tables.insideIncidence[type]!;
    face.home = face.neighbourHome = branch;
    for (let entry = this.firstEntry[incidence]!, end = this.endEntry[incidence]!; entry < end; entry += 2) {
      const a = words[branch + entryPlace[entry]!]!;
      const b = words[branch + entryPlace[entry + 1]!]!;
      if ((a & b) >= 0) {
        this.meet(a, branch, entry, b, branch, entry + 1);
        face.home = face.neighbourHome = branch;
      } else if (a >= lastLocal || b >= lastLocal) {
        face.cell = ~a;
        face.neighbour = ~b;
        face.entry = entry;
        face.neighbourEntry = entry + 1;
        sink.visit(face);
      }
    }
  }

  private isLocalTwig(branch: number): boolean {
    const { words } = this;
    return (words[branch + META]! & (FORK | MIXED)) === 0 && words[branch + CHILDREN]! >= this.lastLocal;
  }

  private insideTwig(twig: number): void {
    const incidence = this.insideOfSlot[slotOfBranch(this.words, twig)]!;
    const first = this.firstEntry[incidence]!;
    this.run(twig, first, twig, first + 1, this.endEntry[incidence]!, 2);
  }

  /** Most faces lie inside a local twig or between two. A twig's leaves are in a row, so none need be looked up. */
  private run(twigA: number, entryA: number, twigB: number, entryB: number, end: number, step: number): void {
    const { words, entryPlace, face, sink } = this;
    face.home = twigA;
    face.neighbourHome = twigB;
    if (this.takesRuns) {
      face.entry = entryA;
      face.neighbourEntry = entryB;
      if (sink.takeRun!(face, end, step)) return;
    }
    const shiftA = (~words[twigA + CHILDREN]! - CHILDREN) | 0;
    const shiftB = (~words[twigB + CHILDREN]! - CHILDREN) | 0;
    for (; entryA < end; entryA += step, entryB += step) {
      face.cell = (shiftA + entryPlace[entryA]!) | 0;
      face.neighbour = (shiftB + entryPlace[entryB]!) | 0;
      face.entry = entryA;
      face.neighbourEntry = entryB;
      sink.visit(face);
    }
  }

  /** Two branches of one level that share a face. Their parts have the same labels, so they pair up in order. */
  private pair(branchA: number, incidenceA: number, branchB: number, incidenceB: number): void {
    const { words, entryPlace, face, sink, lastLocal } = this;
    let entryA = this.firstEntry[incidenceA]!;
    let entryB = this.firstEntry[incidenceB]!;
    const end = this.endEntry[incidenceA]!;
    if (this.isLocalTwig(branchA) && this.isLocalTwig(branchB))
      return this.run(branchA, entryA, branchB, entryB, end, 1);
    face.home = branchA;
    face.neighbourHome = branchB;
    for (; entryA < end; entryA++, entryB++) {
      const a = words[branchA + entryPlace[entryA]!]!;
      const b = words[branchB + entryPlace[entryB]!]!;
      if ((a & b) >= 0) {
        this.meet(a, branchA, entryA, b, branchB, entryB);
        face.home = branchA;
        face.neighbourHome = branchB;
      } else if (a >= lastLocal || b >= lastLocal) {
        face.cell = ~a;
        face.neighbour = ~b;
        face.entry = entryA;
        face.neighbourEntry = entryB;
        sink.visit(face);
      }
    }
  }

  /** Any two elements of one level that share a face. */
  private meet(a: number, homeA: number, entryA: number, b: number, homeB: number, entryB: number): void {
    if (a > 0 && b > 0) return this.pair(a, this.entryIncidence[entryA]!, b, this.entryIncidence[entryB]!);
    const { face } = this;
    const leaf = b < 0 ? b : a;
    face.neighbour = ~leaf;
    face.neighbourHome = b < 0 ? homeB : homeA;
    face.neighbourEntry = b < 0 ? entryB : entryA;
    if (a > 0 || b > 0) return this.hang(b < 0 ? a : b, b < 0 ? entryA : entryB, 0, leaf >= this.lastLocal);
    face.cell = ~a;
    face.home = homeA;
    face.entry = entryA;
    if (a >= this.lastLocal || b >= this.lastLocal) this.sink.visit(face);
  }

  /** A branch whose face meets one leaf, which the cursor already holds, or the boundary. */
  private hang(branch: number, branchEntry: number, depth: number, neighbourIsLocal: boolean): void {
    const { words, entryPlace, face, sink } = this;
    const incidence = this.entryIncidence[branchEntry]!;
    const first = this.firstEntry[incidence]!;
    face.home = branch;
    face.depth = depth + 1;
    for (let entry = first, end = this.endEntry[incidence]!; entry < end; entry++) {
      const child = words[branch + entryPlace[entry]!]!;
      face.labels[depth] = entry - first;
      if (child > 0) {
        this.hang(child, entry, depth + 1, neighbourIsLocal);
        face.home = branch;
      } else if (neighbourIsLocal || child >= this.lastLocal) {
        face.cell = ~child;
        face.entry = entry;
        sink.visit(face);
      }
    }
    face.depth = depth;
  }
}
