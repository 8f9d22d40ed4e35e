import { STEP_END, STEP_FIRST, STEP_SHIFT } from '../constants.js';
import type { EntitySet } from '../coarse/topology/entity-set.js';
import { CHILDREN, childOf, isShort, slotOfBranch } from './branch.js';
import { faceSteps } from './face-steps.js';
import { LeafFace } from './leaf-face.js';
import type { BranchTable } from './branch-table.js';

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
 * Lists every face once, with no search. Each face lies in a face between two siblings or two trees, and is found by
 * following that pair down: both sides are split (`pair`), one is (`hang`), or neither, which is a face between two
 * leaves. Faces with no local side are left out.
 */
export class FaceWalk {
  private readonly face: LeafFace;
  private readonly sink: FaceSink;
  private readonly takesRuns: boolean;
  private readonly words: Int32Array;
  private readonly steps: Int32Array;
  /** A reference below this one is to a ghost, or to an element of another rank that we do not know. */
  private readonly lastLocal: number;

  constructor(
    private readonly table: BranchTable,
    leafCount: number,
    sink: FaceSink | FaceSink['visit'],
  ) {
    this.face = new LeafFace(table);
    this.sink = typeof sink === 'function' ? { visit: sink } : sink;
    this.takesRuns = this.sink.takeRun !== undefined;
    this.words = table.words;
    this.steps = faceSteps(table.tables);
    this.lastLocal = -leafCount;
  }

  all(): void {
    const { table, face, words } = this;
    const { faces, openFaces } = table.mesh.topology;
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
        // Where shells or beams branch, each pair of them has a face.
        for (let at = star, end = star + faces.starSize(faces.entityOfUse[use]!); at < end; at++) {
          const other = faces.starUses[at]!;
          if (other === use || (other < use && isLocal(faces.treeOfUse[other]!))) continue;
          const first = Math.min(use, other);
          const second = Math.max(use, other);
          face.treeFace = first;
          face.periodic = openFaces.entityOfUse[first] !== openFaces.entityOfUse[second];
          const a = faces.treeOfUse[first]!;
          const b = faces.treeOfUse[second]!;
          this.meet(words[a]!, ~a, this.rootEntry(faces, first), words[b]!, ~b, this.rootEntry(faces, second));
        }
      }
    }
  }

  /** The local faces on the boundary, periodic sides included, and on request the tagged inner ones. */
  boundaries({ taggedInner = false, everyOwner = false }: BoundaryOptions): void {
    const { mesh, firstTree, endTree } = this.table;
    const faces = mesh.topology.openFaces;
    for (let use = faces.firstUse[firstTree]!; use < faces.firstUse[endTree]!; use++) {
      const isOuter = faces.starSize(faces.entityOfUse[use]!) === 1;
      if (isOuter || (taggedInner && mesh.groupTable.setOfFace[use] !== 0 && mesh.faceSides.owns(use, !everyOwner)))
        this.boundary(faces, use);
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
    face.parent = ~tree;
    face.entry = this.rootEntry(faces, use);
    if (root >= this.lastLocal) this.sink.visit(face);
  }

  /** The faces between the children of a branch, and those inside each child. */
  private inside(branch: number): void {
    const { words, steps } = this;
    const { firstRootEntry, insideIncidence, slotType, slotChildCount } = this.table.tables;
    const slot = slotOfBranch(words, branch);
    const whole = (firstRootEntry + insideIncidence[slotType[slot]!]!) << STEP_SHIFT;
    const first = steps[whole + STEP_FIRST]!;
    const end = steps[whole + STEP_END]!;
    if (isShort(words, branch)) return this.run(branch, first, branch, first + 1, end, 2);
    const children = branch + CHILDREN;
    for (let place = children, last = children + slotChildCount[slot]!; place < last; place++)
      if (words[place]! > 0) this.inside(words[place]!);
    for (let entry = first; entry < end; entry += 2) {
      const a = words[children + steps[entry << STEP_SHIFT]!]!;
      const b = words[children + steps[(entry + 1) << STEP_SHIFT]!]!;
      this.meet(a, branch, entry, b, branch, entry + 1);
    }
  }

  /** Most faces lie inside a local family or between two. A family's leaves are in a row, so none need be looked up. */
  private run(familyA: number, entryA: number, familyB: number, entryB: number, end: number, step: number): void {
    const { words, steps, face, sink } = this;
    face.parent = familyA;
    face.neighbourParent = familyB;
    if (this.takesRuns) {
      face.entry = entryA;
      face.neighbourEntry = entryB;
      if (sink.takeRun!(face, end, step)) return;
    }
    const firstA = ~words[familyA + CHILDREN]!;
    const firstB = ~words[familyB + CHILDREN]!;
    for (; entryA < end; entryA = (entryA + step) | 0, entryB = (entryB + step) | 0) {
      face.cell = (firstA + steps[entryA << STEP_SHIFT]!) | 0;
      face.neighbour = (firstB + steps[entryB << STEP_SHIFT]!) | 0;
      face.entry = entryA;
      face.neighbourEntry = entryB;
      sink.visit(face);
    }
  }

  /** Two branches of one level that share a face. Their parts have the same labels, so they pair up in order. */
  private pair(branchA: number, wholeA: number, branchB: number, wholeB: number): void {
    const { words, steps } = this;
    let entryA = steps[(wholeA << STEP_SHIFT) + STEP_FIRST]!;
    let entryB = steps[(wholeB << STEP_SHIFT) + STEP_FIRST]!;
    const end = steps[(wholeA << STEP_SHIFT) + STEP_END]!;
    if (isShort(words, branchA) && isShort(words, branchB)) return this.run(branchA, entryA, branchB, entryB, end, 1);
    for (; entryA < end; entryA++, entryB++) {
      const a = childOf(words, branchA, steps[entryA << STEP_SHIFT]!);
      const b = childOf(words, branchB, steps[entryB << STEP_SHIFT]!);
      this.meet(a, branchA, entryA, b, branchB, entryB);
    }
  }

  /** Any two elements of one level that share a face. */
  private meet(a: number, parentA: number, entryA: number, b: number, parentB: number, entryB: number): void {
    if ((a | b) > 0) return this.pair(a, entryA, b, entryB);
    const { face } = this;
    const leaf = b < 0 ? b : a;
    face.neighbour = ~leaf;
    face.neighbourParent = b < 0 ? parentB : parentA;
    face.neighbourEntry = b < 0 ? entryB : entryA;
    if ((a & b) >= 0) return this.hang(b < 0 ? a : b, b < 0 ? entryA : entryB, 0, leaf >= this.lastLocal);
    face.cell = ~a;
    face.parent = parentA;
    face.entry = entryA;
    if (a >= this.lastLocal || b >= this.lastLocal) this.sink.visit(face);
  }

  /** A branch whose face meets one leaf, which the cursor already holds, or the boundary. */
  private hang(branch: number, whole: number, depth: number, neighbourIsLocal: boolean): void {
    const { words, steps, face, sink } = this;
    const first = steps[(whole << STEP_SHIFT) + STEP_FIRST]!;
    const end = steps[(whole << STEP_SHIFT) + STEP_END]!;
    face.parent = branch;
    face.firstPart = first;
    face.depth = depth + 1;
    if (isShort(words, branch)) {
      const firstLeaf = ~words[branch + CHILDREN]!;
      for (let entry = first; entry < end; entry++) {
        face.cell = (firstLeaf + steps[entry << STEP_SHIFT]!) | 0;
        face.entry = entry;
        sink.visit(face);
      }
    } else this.hangChildren(branch, first, end, depth, neighbourIsLocal);
    face.depth = depth;
  }

  private hangChildren(branch: number, first: number, end: number, depth: number, neighbourIsLocal: boolean): void {
    const { words, steps, face } = this;
    for (let entry = first; entry < end; entry++) {
      const child = words[branch + CHILDREN + steps[entry << STEP_SHIFT]!]!;
      if (child > 0) {
        face.labels[depth] = entry - first;
        this.hang(child, entry, depth + 1, neighbourIsLocal);
        face.parent = branch;
        face.firstPart = first;
      } else if (neighbourIsLocal || child >= this.lastLocal) {
        face.cell = ~child;
        face.entry = entry;
        this.sink.visit(face);
      }
    }
  }
}
