// What the page and its worker tell each other. Each request holds all that its answer depends on, so the page can end
// a busy worker and start another at any time.
import type { Adjacency, Note, ShapeName } from '@coppice/facade/browser';

export type Point = readonly [x: number, y: number, z: number];

/** A built-in mesh, or files of which the first is the mesh. */
export interface Source {
  /** Tells one loading from the next. */
  readonly id: number;
  /** What the command line calls it. */
  readonly argument: string;
  readonly files?: readonly { readonly path: string; readonly content: Blob }[];
  /** What the command line calls the site's plugins. */
  readonly plugins?: readonly string[];
}

/** A leaf that was clicked, in terms that every scheme shares: the element of that level which holds the point. */
export interface Click {
  readonly tree: number;
  readonly level: number;
  /** In the tree's reference shape. */
  readonly point: Point;
}

/** How the forest is made. The names are those of `coppice refine`. */
export interface Recipe {
  readonly source: Source;
  /** A line for each `--scheme`. Empty for the default schemes. */
  readonly scheme: string;
  /** Whether wall layers are refined along the wall only. A checkpoint keeps its own. */
  readonly layers?: 'none' | 'auto';
  readonly level: number;
  /** Empty for no refinement. */
  readonly where: string;
  readonly maxLevel: number;
  readonly clicks: readonly Click[];
  /** Empty for what leaves a checkpoint as it was saved. */
  readonly balance: Adjacency | 'none' | 'auto' | '';
  /** Empty for that of the checkpoint, if any. */
  readonly transition: string;
  readonly parts: number;
}

/** Keeps what lies below a plane, or above it if flipped. */
export interface Cut {
  /** Of unit length. */
  readonly normal: Point;
  /** From 0 to 1 across the mesh. */
  readonly at: number;
  readonly flip: boolean;
  /** Slices no cell, and keeps those whose centres are kept. Cells that stand apart are always whole. */
  readonly whole: boolean;
}

/** How the forest is shown. */
export interface View {
  /** The `id` of a colouring. */
  readonly colour: string;
  /** The keys of the legend's entries that are switched off. */
  readonly hidden: readonly number[];
  readonly cut?: Cut;
  /** Whether cells stand apart, so that their inner faces show. */
  readonly apart: boolean;
  readonly curve: boolean;
}

/** Faces to draw, four vertices each, in a space where the mesh fills the unit ball. A triangle repeats its last. */
export interface Surface {
  readonly positions: Float32Array;
  /** Per vertex, the centre of its cell. */
  readonly centres: Float32Array;
  /**
   * Per vertex: red, green, blue, and its corner. That is 0 to 3 in a quad, in z-order, and 4 to 6 in a triangle. A
   * larger polygon comes in wedges, with 8 on its rim and 9 in its middle.
   */
  readonly paints: Uint8Array;
  readonly triangles: Uint32Array;
  /** Per face, its cell. */
  readonly cells: Int32Array;
}

/** x, y, z and red, green, blue for each point, or for each end of a line, in the space of a `Surface`. */
export interface Strokes {
  readonly positions: Float32Array;
  readonly colours: Float32Array;
}

export interface LegendEntry {
  readonly key: number;
  readonly label: string;
  readonly colour: number;
  readonly count: number;
}

export type Legend =
  | { readonly title: string; readonly entries: readonly LegendEntry[] }
  | { readonly title: string; readonly min: number; readonly max: number };

export interface Choice {
  readonly id: string;
  readonly label: string;
}

/** What does not change with the view. */
export interface Summary {
  readonly dimension: number;
  readonly trees: number;
  readonly leaves: number;
  readonly cells: number;
  readonly subelements: number;
  readonly seconds: number;
  readonly balance: Recipe['balance'];
  readonly transition: string;
  /** The reader's, and those on bad cells and cracks. */
  readonly notes: readonly Note[];
  /** Half the extent of the mesh along each axis. */
  readonly halves: Point;
  readonly schemes: readonly string[];
  readonly transitions: readonly string[];
  readonly groups: readonly string[];
  readonly colourings: readonly Choice[];
  readonly command: string;
  /** What the command leaves out, if anything. */
  readonly commandNote: string;
}

export interface Picture {
  readonly summary: Summary;
  readonly surface: Surface;
  /** The colouring that was asked for, or the default if this mesh has no such one. */
  readonly colour: string;
  readonly legend: Legend;
  /** The members of groups. A solid is see-through around them. */
  readonly members?: { readonly surface?: Surface; readonly edges?: Strokes; readonly points?: Strokes };
  readonly curve?: Strokes;
  readonly note: string;
}

export interface CellReport {
  readonly index: number;
  readonly shape: ShapeName;
  readonly click: Click;
  readonly facts: readonly (readonly [name: string, value: string])[];
  /** By face. A face without cells lies on the boundary. */
  readonly neighbours: readonly {
    readonly cells: readonly { readonly index: number; readonly shape: ShapeName; readonly level: number }[];
  }[];
  readonly own: Surface;
  readonly around: Surface;
  /** For a subelement: all cells of its leaf, and a ball that holds them. */
  readonly group?: { readonly surface: Surface; readonly middle: Point; readonly radius: number };
}

export interface Saved {
  readonly content: Blob;
  /** The writer's. */
  readonly notes: readonly Note[];
}

export interface Services {
  show(recipe: Recipe, view: View): Promise<Picture>;
  inspect(recipe: Recipe, index: number): Promise<CellReport>;
  save(recipe: Recipe, format: 'vtu' | 'msh'): Promise<Saved>;
}
