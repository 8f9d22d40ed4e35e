import { RUN_WORDS } from '../constants.js';
import type { EntitySet } from '../coarse/topology/entity-set.js';
import type { BranchTable } from './branch-table.js';
import { faceSteps } from './face-steps.js';
import { LeafFace } from './leaf-face.js';
import type { Loops } from './workspace.js';

export interface BoundaryOptions {
  readonly taggedInner?: boolean;
  /** Visits an inner face that is tagged from both sides from both. */
  readonly everyOwner?: boolean;
}

/** What a walk hands its faces to. Unlike a new callback, a new object of a known class keeps the compiled code. */
export interface FaceSink {
  visit(face: LeafFace): void;
  /**
   * Is offered the faces inside a local family, or between two, all at once. The cursor holds only the parents and
   * entries of the first. Both entries go on by `step`, the cell's up to `end`. After false, they are visited one by one.
   */
  takeRun?(face: LeafFace, end: number, step: number): boolean;
}

/**
 * Is told of the blocks in which faces come: those inside a small branch, between the children of a large one, and on the
 * sides of a tree. A block has local leaves only. It goes by its last leaf and a step, and blocks come in that order.
 */
export interface BlockSink {
  /** Whether the sink knows the leaves from `first` to `last` from an earlier walk. */
  keeps(first: number, last: number): boolean;
  /** `isKept` if that holds for all leaves on which the block depends. After true, its faces are not visited. */
  begin(last: number, step: number, isKept: boolean): boolean;
  end(): void;
}

/** A branch with more leaves is cut into blocks. No family is that large. */
const BLOCK_LEAVES = 256;
/** A branch's step is its level, negated, since it comes after its children. The sides of a tree come last. */
const SIDES = 1;

/** The most runs that the loops put out at a time. */
const MOST_RUNS = 512;

/** Hands each face of one run to a sink. It is the only loop that calls a user's code, and small, so it is compiled soon. */
function visitRun(runs: Int32Array, at: number, entryChild: Uint8Array, face: LeafFace, sink: FaceSink): void {
  const end = runs[at + 2]!;
  const firstCell = runs[at + 3]!;
  const firstNeighbour = runs[at + 6]!;
  const across = runs[at + 7]!;
  // Where faces meet one leaf, only the cells' entries go on.
  const step = across | ((across - 1) >>> 31);
  for (
    let entry = runs[at + 1]!, other = runs[at + 5]!;
    entry < end;
    entry = (entry + step) | 0, other = (other + across) | 0
  ) {
    face.cell = (firstCell + entryChild[entry]!) | 0;
    face.neighbour = (firstNeighbour + entryChild[other]!) | 0;
    face.entry = entry;
    face.neighbourEntry = other;
    sink.visit(face);
  }
}

function visitRuns(runs: Int32Array, length: number, entryChild: Uint8Array, face: LeafFace, sink: FaceSink): void {
  const takesRuns = sink.takeRun !== undefined;
  for (let at = 0; at < length; at += RUN_WORDS) {
    face.parent = runs[at]!;
    face.neighbourParent = runs[at + 4]!;
    face.depth = runs[at + 8]!;
    face.firstPart = runs[at + 9]!;
    if (takesRuns && runs[at + 7] !== 0) {
      face.entry = runs[at + 1]!;
      face.neighbourEntry = runs[at + 5]!;
      if (sink.takeRun!(face, runs[at + 2]!, runs[at + 7]!)) continue;
    }
    visitRun(runs, at, entryChild, face, sink);
  }
}

/** Visits the faces of a table's leaves. It goes over the coarse mesh, and loops/faces.ts over what lies in the trees. */
export class FaceWalk {
  private readonly face: LeafFace;
  private readonly sink: FaceSink;
  private loops!: Loops;
  private runs!: Int32Array;

  constructor(
    private readonly table: BranchTable,
    private readonly leafCount: number,
    sink: FaceSink | FaceSink['visit'],
  ) {
    this.face = new LeafFace(table);
    this.sink = typeof sink === 'function' ? { visit: sink } : sink;
  }

  all(blocks?: BlockSink): void {
    const { table, face } = this;
    this.withLoops(() => {
      for (let tree = table.firstTree; tree < table.endTree; tree++) {
        face.treeFace = -1;
        face.periodic = false;
        if (table.root(tree) > 0) this.inside(table.root(tree), 0, blocks);
        const last = blocks === undefined ? Infinity : table.lastLeaf(table.root(tree));
        const block = last < this.leafCount ? blocks : undefined;
        if (!block?.begin(last, SIDES, this.keepsSides(tree, block))) this.sides(tree);
        block?.end();
      }
    });
  }

  /** The local faces on the boundary, periodic sides included, and on request the tagged inner ones. */
  boundaries({ taggedInner = false, everyOwner = false }: BoundaryOptions): void {
    const { mesh, firstTree, endTree } = this.table;
    const faces = mesh.topology.openFaces;
    this.withLoops(() => {
      for (let use = faces.firstUse[firstTree]!; use < faces.firstUse[endTree]!; use++) {
        const isOuter = faces.starSize(faces.entityOfUse[use]!) === 1;
        if (isOuter || (taggedInner && mesh.groupTable.setOfFace[use] !== 0 && mesh.faceSides.owns(use, !everyOwner)))
          this.boundary(faces, use);
      }
    });
  }

  private withLoops(action: () => void): void {
    const { table, face, leafCount } = this;
    table.run(0, { flush: () => this.flush() }, (loops, space) => {
      const limit = RUN_WORDS * Math.min(leafCount, MOST_RUNS);
      this.loops = loops;
      this.runs = space.ints(limit + RUN_WORDS);
      face.labels = space.ints(face.labels.length);
      Object.assign(loops.output, { ints: this.runs, length: 0, limit });
      Object.assign(loops.faces, {
        steps: faceSteps(table.tables),
        lastLocal: -leafCount,
        labels: face.labels,
        entry: 0,
      });
      action();
    });
  }

  private flush(): void {
    const { output } = this.loops;
    const { length } = output;
    output.length = 0;
    visitRuns(this.runs, length, this.table.tables.entryChild, this.face, this.sink);
  }

  private inside(branch: number, level: number, blocks: BlockSink | undefined): void {
    const { table, loops } = this;
    const first = table.firstLeaf(branch);
    const last = table.lastLeaf(branch);
    const block = first < this.leafCount && last < this.leafCount ? blocks : undefined;
    const isCut = block === undefined ? blocks !== undefined && table.isShared(branch) : last - first >= BLOCK_LEAVES;
    for (let child = 0; isCut && child < table.tables.childCount[table.typeOf(branch)]!; child++)
      if (table.child(branch, child) > 0) this.inside(table.child(branch, child), level + 1, blocks);
    if (!block?.begin(last, -level, block.keeps(first, last))) {
      if (isCut) loops.listBetween(branch);
      else loops.listInside(branch);
      this.flush();
    }
    block?.end();
  }

  /** Whether a tree and those across its faces are kept. Periodic faces never are, since they have a second centre. */
  private keepsSides(tree: number, blocks: BlockSink): boolean {
    const { table } = this;
    const { faces, openFaces } = table.mesh.topology;
    const keeps = (root: number): boolean => blocks.keeps(table.firstLeaf(root), table.lastLeaf(root));
    if (!keeps(table.root(tree))) return false;
    for (let use = faces.firstUse[tree]!; use < faces.firstUse[tree + 1]!; use++) {
      const entity = faces.entityOfUse[use]!;
      for (let at = faces.starStart[entity]!; at < faces.starStart[entity + 1]!; at++) {
        const other = faces.starUses[at]!;
        if (other === use) continue;
        if (openFaces.entityOfUse[other] !== openFaces.entityOfUse[use] || !keeps(table.root(faces.treeOfUse[other]!)))
          return false;
      }
    }
    return true;
  }

  private sides(tree: number): void {
    const { table, face, loops } = this;
    const { words } = table;
    const { faces, openFaces } = table.mesh.topology;
    for (let use = faces.firstUse[tree]!; use < faces.firstUse[tree + 1]!; use++) {
      const star = faces.starStart[faces.entityOfUse[use]!]!;
      const end = star + faces.starSize(faces.entityOfUse[use]!);
      if (end === star + 1) this.boundary(faces, use);
      // Where shells or beams branch, each pair of them has a face.
      for (let at = star; at < end; at++) {
        const other = faces.starUses[at]!;
        if (other === use || (other < use && faces.treeOfUse[other]! >= table.firstTree)) continue;
        const first = Math.min(use, other);
        const second = Math.max(use, other);
        face.treeFace = first;
        face.periodic = openFaces.entityOfUse[first] !== openFaces.entityOfUse[second];
        const a = faces.treeOfUse[first]!;
        const b = faces.treeOfUse[second]!;
        loops.listMeeting(words[a]!, ~a, this.rootEntry(faces, first), words[b]!, ~b, this.rootEntry(faces, second));
        this.flush();
      }
    }
  }

  private rootEntry(faces: EntitySet, use: number): number {
    return this.table.tables.firstRootEntry + this.table.mesh.topology.incidenceOf(faces, use);
  }

  private boundary(faces: EntitySet, use: number): void {
    this.face.treeFace = use;
    this.face.periodic = false;
    this.loops.listBoundary(faces.treeOfUse[use]!, this.rootEntry(faces, use));
    this.flush();
  }
}
