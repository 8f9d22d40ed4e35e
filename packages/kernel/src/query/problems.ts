import { cellLabel, vertexLabel } from '../coarse/topology/labels.js';
import type { MeshData } from '../coarse/topology/mesh-data.js';

/** One thing that is wrong with a mesh. */
export interface MeshProblem {
  readonly kind:
    | 'invalid'
    | 'inverted'
    | 'flat'
    | 'tangled'
    | 'duplicate-node'
    | 'duplicate-cell'
    | 'unmatched-face'
    | 'stray-group-member';
  /** One sentence. */
  readonly message: string;
  /** The file's own numbers for the cells and nodes concerned. */
  readonly cells: readonly number[];
  readonly nodes: readonly number[];
  /** 1, but for the entry that stands for all of its kind after the first ten. */
  readonly count: number;
}

const MOST_OF_A_KIND = 10;

/** Collects problems, and spells out only the first few of each kind. */
export class Problems {
  private readonly kinds = new Map<MeshProblem['kind'], { listed: MeshProblem[]; more: number }>();

  /** `cells` and `vertices` are indices into `data`; `describe` gets the file's numbers for them. */
  add(
    kind: MeshProblem['kind'],
    data: MeshData,
    cells: readonly number[],
    vertices: readonly number[],
    describe: (cells: number[], nodes: number[]) => string,
  ): void {
    const known = this.kinds.get(kind) ?? { listed: [], more: 0 };
    this.kinds.set(kind, known);
    if (known.listed.length === MOST_OF_A_KIND) return void known.more++;
    const labels = cells.map((cell) => cellLabel(data, cell));
    const nodes = vertices.map((vertex) => vertexLabel(data, vertex));
    known.listed.push({ kind, message: describe(labels, nodes), cells: labels, nodes, count: 1 });
  }

  list(): MeshProblem[] {
    return [...this.kinds].flatMap(([kind, { listed, more }]) => {
      const message = `The kind "${kind}" has ${more} more.`;
      return more === 0 ? listed : [...listed, { kind, message, cells: [], nodes: [], count: more }];
    });
  }
}
