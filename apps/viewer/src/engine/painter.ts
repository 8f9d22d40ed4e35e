import { extentAlong } from './bounds.js';
import { colourers, type Colouring } from './colouring.js';
import { MAX_CURVE_LEAVES, traceCurve } from './curve.js';
import { formatCount } from './format.js';
import { Latest } from './latest.js';
import type { Model } from './model.js';
import { IN_PLANE, Plane } from './plane.js';
import type { Cut, Picture, Point, View } from './protocol.js';
import { countBits, PIECES_OF_FACE, PIECES_OF_SECTION, SurfaceBuilder } from './surface.js';
import { Visibility } from './visibility.js';

/** Where the cells lie along a direction, in the picture's space. */
interface Heights {
  readonly extent: readonly [low: number, high: number];
  readonly lows: Float32Array;
  readonly centres: Float32Array;
  readonly highs: Float32Array;
}

/** Makes pictures of one model, and keeps what the next one can use again. */
export class Painter {
  private readonly visibility: Visibility;
  private readonly colouring = new Latest<Colouring>();
  private readonly heights = new Latest<Heights>();

  constructor(readonly model: Model) {
    this.visibility = new Visibility(model.cells);
  }

  paint(view: View, parts: number): Omit<Picture, 'summary'> {
    const { cells, bounds } = this.model;
    const all = colourers(this.model, parts);
    const { id: colour, label, paint } = all.find(({ id }) => id === view.colour) ?? all[0]!;
    const { legend, keys, colourOf } = this.colouring.get([colour, parts], () => paint(label));

    const { plane, sliced, kept: uncut } = view.cut ? this.cut(view.cut, view.cut.whole || view.apart) : {};
    const kept = withoutHidden(uncut, keys, view.hidden);
    const masks = this.visibility.masks(kept, view.apart);
    const isSliced = (cell: number): boolean => sliced !== undefined && sliced[cell] === 1 && kept![cell] === 1;
    // Its section closes a sliced cell, so a neighbour that is cut away uncovers nothing of it.
    const uncutMasks = sliced && this.visibility.masks(withoutHidden(undefined, keys, view.hidden), false);
    let room = 0;
    for (let cell = 0; cell < masks.length; cell++) {
      if (isSliced(cell)) masks[cell] = uncutMasks![cell]!;
      const faces = countBits(masks[cell]!);
      room += isSliced(cell) ? faces * PIECES_OF_FACE + PIECES_OF_SECTION : faces;
    }
    const builder = new SurfaceBuilder(bounds, room, colourOf);
    cells.forEachCell((cell) => {
      const mask = masks[cell.index]!;
      if (isSliced(cell.index)) builder.addSliced(cell, mask, plane!);
      else if (mask !== 0) builder.add(cell, mask);
    });

    const curve = view.curve ? traceCurve(cells, kept, bounds) : undefined;
    let note = room === 0 ? 'Every cell is cut away or hidden.' : '';
    if (view.curve && curve === undefined) {
      note = `The curve is drawn through ${formatCount(MAX_CURVE_LEAVES)} leaves at most. Cut some away.`;
    }
    return { surface: builder.finish(), colour, legend, curve, note };
  }

  /** Gives a 1 for each cell that stays, and for each that the plane slices. */
  private cut(
    { normal: given, at, flip }: Cut,
    whole: boolean,
  ): { kept: Uint8Array; sliced?: Uint8Array; plane?: Plane } {
    const normal: Point = flip ? [-given[0], -given[1], -given[2]] : given;
    const { extent, lows, centres, highs } = this.heights.get(normal, () => heightsAlong(this.model, normal));
    const offset = extent[0] + (flip ? 1 - at : at) * (extent[1] - extent[0]);
    const kept = new Uint8Array(centres.length);
    if (whole) {
      for (let cell = 0; cell < kept.length; cell++) kept[cell] = Number(centres[cell]! <= offset + IN_PLANE);
      return { kept };
    }
    const sliced = new Uint8Array(kept.length);
    for (let cell = 0; cell < kept.length; cell++) {
      sliced[cell] = Number(highs[cell]! > offset + IN_PLANE);
      // A flat cell that lies in the plane stays.
      kept[cell] = Number(lows[cell]! < offset - IN_PLANE || sliced[cell] === 0);
    }
    return { kept, sliced, plane: new Plane(normal, offset) };
  }
}

/** Takes the hidden cells out of `kept`, which is undefined as long as all cells are kept. */
function withoutHidden(
  kept: Uint8Array | undefined,
  keys: Int32Array | undefined,
  hidden: readonly number[],
): Uint8Array | undefined {
  if (keys === undefined || hidden.length === 0) return kept;
  const unwanted = new Set(hidden);
  const rest = kept ?? new Uint8Array(keys.length).fill(1);
  for (let cell = 0; cell < rest.length; cell++) if (unwanted.has(keys[cell]!)) rest[cell] = 0;
  return rest;
}

function heightsAlong({ cells, bounds: { middle, radius } }: Model, normal: Point): Heights {
  const [x, y, z] = normal;
  const base = x * middle[0] + y * middle[1] + z * middle[2];
  const column = (): Float32Array => new Float32Array(cells.cellCount);
  const [lows, centres, highs] = [column(), column(), column()];
  cells.forEachCell(({ corners, index }) => {
    let low = Infinity;
    let high = -Infinity;
    let sum = 0;
    for (let at = 0; at < corners.length; at += 3) {
      const height = x * corners[at]! + y * corners[at + 1]! + z * corners[at + 2]! - base;
      if (height < low) low = height;
      if (height > high) high = height;
      sum += height;
    }
    lows[index] = low / radius;
    centres[index] = (3 * sum) / corners.length / radius;
    highs[index] = high / radius;
  });
  const [low, high] = extentAlong(cells.mesh, normal);
  return { extent: [(low - base) / radius, (high - base) / radius], lows, centres, highs };
}
