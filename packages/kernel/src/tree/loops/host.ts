/** What the loops ask of the code that runs them. */
export class Host {
  /** Makes room in the table for another branch. */
  growTable!: () => void;
  refuseLeaves!: () => void;
  /** Makes room for so many numbers in the star. */
  growStar!: (length: number) => void;
  /** Lists the trees round an entity of a root in the star, each with its incidence. Returns the root's own. */
  starOfRoot!: (tree: number, entity: number) => number;
  /** Applies the rules of shells, beams and wall layers to a branch that was there before, or to a new one. */
  closeOldBranch!: (branch: number) => void;
  closeNewBranch!: (branch: number) => void;
  /** Takes the output, and empties it. */
  flush!: () => void;
  /** Makes room for the ids of another element. */
  growIds!: () => void;
  layOutFamily!: (slot: number) => void;
  layOutTemplate!: (template: number, type: number) => void;
  /**
   * The row of the constraints for the first vertex inside a leaf's entity. At a depth above 0, for the first inside the
   * piece with that label of what was last asked for one level up.
   */
  firstRow!: (incidence: number, depth: number, label: number) => number;
}

export const host = new Host();
