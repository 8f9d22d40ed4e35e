export const CASE_NAMES = [
  'lshape',
  'fichera',
  'baiges',
  'baiges-3d',
  'becker-lshape',
  'becker-slit',
  'chellamuthu-cube',
] as const;
export const CELL_SHAPES = ['quad', 'triangle', 'hex', 'tet', 'prism', 'pyramid', 'hybrid'] as const;
export const ESTIMATORS = ['residual', 'recovery'] as const;
export const BALANCES = ['none', 'face', 'edge', 'corner'] as const;

export const HIGHEST_ORDER = 8;

export type CaseName = (typeof CASE_NAMES)[number];
/** What a built-in domain can be made of. */
export type CellShape = (typeof CELL_SHAPES)[number];
/** Across what neighbouring leaves are kept within one level of each other. */
export type Balance = (typeof BALANCES)[number];

/** How the adaptive loop runs. */
export interface Settings {
  readonly order: number;
  /** Raises the order of a marked cell where the solution is smooth. `order` is then that of the first mesh. */
  readonly hp?: boolean | undefined;
  /** With 'none', hanging nodes are constrained. */
  readonly transition: string;
  readonly balance: Balance;
  readonly estimator: (typeof ESTIMATORS)[number];
  /** The share of the squared estimate that the marked cells hold. */
  readonly theta: number;
  /** By how much each linear solve lowers its residual. */
  readonly tolerance: number;
  /** Refines every cell, whatever the estimator says. */
  readonly uniform?: boolean | undefined;
  /** Of the first mesh. By default the lowest that gives 8 cells. */
  readonly level?: number | undefined;
  /** With 'auto', Prouvost's cap for `maxUnknowns`, from each solution anew. */
  readonly maxLevel: number | 'auto';
  /** No refinement goes past this. The first mesh is solved in any case. */
  readonly maxUnknowns: number;
  readonly steps?: number | undefined;
  readonly targetError?: number | undefined;
}

export const DEFAULTS: Settings = {
  order: 1,
  transition: 'none',
  balance: 'edge',
  estimator: 'residual',
  theta: 0.5,
  tolerance: 1e-8,
  maxLevel: 30,
  maxUnknowns: 50_000,
};

/** A problem as the command line states it: a case, or a mesh and expressions. */
export interface ProblemOptions {
  readonly case?: CaseName | undefined;
  readonly shape?: CellShape | undefined;
  readonly mesh?: string | undefined;
  /** Each is EXPR or GROUP=EXPR. */
  readonly source?: readonly string[] | undefined;
  readonly dirichlet?: readonly string[] | undefined;
  readonly neumann?: readonly string[] | undefined;
  readonly exact?: string | undefined;
}
