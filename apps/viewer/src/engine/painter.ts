import { formatCount } from '@coppice/terminal/browser';
import { extentAlong } from './bounds.js';
import { colourers, type Colouring, type ColourOf } from './colouring.js';
import { MAX_CURVE_LEAVES, traceCurve } from './curve.js';
import { Latest } from './latest.js';
import type { Model } from './model.js';
import { IN_PLANE, Plane } from './plane.js';
import type { Cut, Picture, Point, Surface, View } from './protocol.js';
import { strokesOf } from './strokes.js';
import { countBits, PIECES_OF_FACE, PIECES_OF_SECTION, SurfaceBuilder } from './surface.js';
import { Visibility } from './visibility.js';

/** Where the cells lie along a direction, in the picture's space. */
interface Heights {
  readonly extent: readonly [low: number, high: number];
  readonly lows: Float32Array;
  readonly centres: Float32Array;
  readonly highs: Float32Array;
}

/** A plane, with a 1 for each cell that stays, and unless cells stay whole, for each that it slices. */
interface Cutting {
  readonly plane: Plane;
  readonly kept: Uint8Array;
  readonly sliced?: Uint8Array;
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
    const { id: colour, paint } = all.find(({ id }) => id === view.colour) ?? all[0]!;
    const { legend, shown, colourOf, members } = this.colouring.get([colour, parts, view.hidden], () =>
      paint(view.hidden),
    );
    const cutting = view.cut && this.cut(view.cut, view.cut.whole || view.apart);
    const surface = this.drawCells(shown, colourOf, cutting, view.apart);

    const curve = view.curve ? traceCurve(cells, both(cutting?.kept, shown), bounds) : undefined;
    let note = surface.cells.length === 0 ? 'Every cell is cut away or hidden.' : '';
    if (view.curve && curve === undefined) {
      note = `The curve is drawn through ${formatCount(MAX_CURVE_LEAVES)} leaves at most. Cut some away.`;
    }
    return { surface, members: members && this.drawMembers(members, cutting, view.apart), colour, legend, curve, note };
  }

  private drawMembers(
    members: NonNullable<Colouring['members']>,
    cutting: Cutting | undefined,
    apart: boolean,
  ): Picture['members'] {
    const { bounds } = this.model;
    if ('edges' in members) return { edges: strokesOf(members.edges, 2, bounds, cutting?.plane) };
    if ('points' in members) return { points: strokesOf(members.points, 1, bounds, cutting?.plane) };
    if ('cells' in members) return { surface: this.drawCells(members.cells, members.colourOf, cutting, apart) };
    const masks = members.faces.map((mask, cell) => (cutting?.kept[cell] === 0 ? 0 : mask));
    return { surface: this.drawFaces(masks, members.colourOf, cutting) };
  }

  /** The outside of the cells that are shown, and their sections. */
  private drawCells(
    shown: Uint8Array | undefined,
    colourOf: ColourOf,
    cutting: Cutting | undefined,
    apart: boolean,
  ): Surface {
    const kept = both(cutting?.kept, shown);
    const masks = this.visibility.masks(kept, apart);
    const closed = cutting?.sliced && both(cutting.sliced, kept)!;
    if (closed !== undefined) {
      // Its section closes a sliced cell, so a neighbour that is cut away uncovers nothing of it.
      const uncut = this.visibility.masks(shown, false);
      for (let cell = 0; cell < masks.length; cell++) if (closed[cell] === 1) masks[cell] = uncut[cell]!;
    }
    return this.drawFaces(masks, colourOf, cutting, closed);
  }

  /** The faces that have their bit in `masks`, and a section through each cell that is to be `closed`. */
  private drawFaces(masks: Uint8Array, colourOf: ColourOf, cutting: Cutting | undefined, closed?: Uint8Array): Surface {
    const sliced = cutting?.sliced;
    let room = 0;
    for (let cell = 0; cell < masks.length; cell++) {
      room += countBits(masks[cell]!) * (sliced?.[cell] === 1 ? PIECES_OF_FACE : 1);
      if (closed?.[cell] === 1) room += PIECES_OF_SECTION;
    }
    const builder = new SurfaceBuilder(this.model.bounds, room, colourOf);
    this.model.cells.forEachCell((cell) => {
      const mask = masks[cell.index]!;
      const isClosed = closed?.[cell.index] === 1;
      if (mask === 0 && !isClosed) return;
      if (sliced?.[cell.index] === 1) builder.addSliced(cell, mask, cutting!.plane, isClosed);
      else builder.add(cell, mask);
    });
    return builder.finish();
  }

  private cut({ normal: given, at, flip }: Cut, whole: boolean): Cutting {
    const normal: Point = flip ? [-given[0], -given[1], -given[2]] : given;
    const { extent, lows, centres, highs } = this.heights.get(normal, () => heightsAlong(this.model, normal));
    const offset = extent[0] + (flip ? 1 - at : at) * (extent[1] - extent[0]);
    const plane = new Plane(normal, offset);
    const kept = new Uint8Array(centres.length);
    if (whole) {
      for (let cell = 0; cell < kept.length; cell++) kept[cell] = Number(centres[cell]! <= offset + IN_PLANE);
      return { plane, kept };
    }
    const sliced = new Uint8Array(kept.length);
    for (let cell = 0; cell < kept.length; cell++) {
      sliced[cell] = Number(highs[cell]! > offset + IN_PLANE);
      // A flat cell that lies in the plane stays.
      kept[cell] = Number(lows[cell]! < offset - IN_PLANE || sliced[cell] === 0);
    }
    return { plane, kept, sliced };
  }
}

/** The cells that are in both sets. Undefined stands for all cells. */
function both(a: Uint8Array | undefined, b: Uint8Array | undefined): Uint8Array | undefined {
  if (a === undefined || b === undefined) return a ?? b;
  const common = new Uint8Array(a.length);
  for (let cell = 0; cell < common.length; cell++) common[cell] = a[cell]! & b[cell]!;
  return common;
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
