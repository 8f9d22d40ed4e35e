import { extentAlong } from './bounds.js';
import { colourers, type Colouring } from './colouring.js';
import { MAX_CURVE_LEAVES, traceCurve } from './curve.js';
import { formatCount } from './format.js';
import { Latest } from './latest.js';
import type { Model } from './model.js';
import type { Cut, Picture, View } from './protocol.js';
import { countBits, SurfaceBuilder } from './surface.js';
import { Visibility } from './visibility.js';

/** Makes pictures of one model, and keeps what the next one can use again. */
export class Painter {
  private readonly visibility: Visibility;
  private readonly colouring = new Latest<Colouring>();
  private readonly heights = new Latest<Float32Array>();

  constructor(readonly model: Model) {
    this.visibility = new Visibility(model.cells);
  }

  paint(view: View, parts: number): Omit<Picture, 'summary'> {
    const { cells, bounds } = this.model;
    const all = colourers(this.model, parts);
    const { id: colour, label, paint } = all.find(({ id }) => id === view.colour) ?? all[0]!;
    const { legend, keys, colourOf } = this.colouring.get([colour, parts], () => paint(label));
    const kept = this.kept(view, keys);
    const masks = this.visibility.masks(kept, view.apart);
    let faces = 0;
    for (let cell = 0; cell < masks.length; cell++) faces += countBits(masks[cell]!);
    const builder = new SurfaceBuilder(bounds, faces);
    cells.forEachCell((cell) => {
      if (masks[cell.index] !== 0) builder.add(cell, masks[cell.index]!, colourOf);
    });

    const curve = view.curve ? traceCurve(cells, kept, bounds) : undefined;
    let note = faces === 0 ? 'Every cell is cut away or hidden.' : '';
    if (view.curve && curve === undefined) {
      note = `The curve is drawn through ${formatCount(MAX_CURVE_LEAVES)} leaves at most. Cut some away.`;
    }
    return { surface: builder.finish(), colour, legend, curve, note };
  }

  /** A 1 for each cell that is neither cut away nor hidden, or undefined if the view leaves none out. */
  private kept({ cut, hidden }: View, keys: Int32Array | undefined): Uint8Array | undefined {
    const hides = keys !== undefined && hidden.length > 0;
    if (cut === undefined && !hides) return undefined;
    const kept = new Uint8Array(this.model.cells.cellCount).fill(1);
    if (cut !== undefined) {
      const heights = this.heightsAlong(cut.normal);
      for (let cell = 0; cell < kept.length; cell++) if (heights[cell]! > cut.at !== cut.flip) kept[cell] = 0;
    }
    if (hides) {
      const unwanted = new Set(hidden);
      for (let cell = 0; cell < kept.length; cell++) if (unwanted.has(keys[cell]!)) kept[cell] = 0;
    }
    return kept;
  }

  /** The height of each cell's centre, from 0 to 1 across the mesh. */
  private heightsAlong(normal: Cut['normal']): Float32Array {
    return this.heights.get(normal, () => {
      const { cells } = this.model;
      const [x, y, z] = normal;
      const [low, high] = extentAlong(cells.mesh, normal);
      const heights = new Float32Array(cells.cellCount);
      if (high > low) {
        cells.forEachCell((cell) => {
          heights[cell.index] = (x * cell.x + y * cell.y + z * cell.z - low) / (high - low);
        });
      }
      return heights;
    });
  }
}
