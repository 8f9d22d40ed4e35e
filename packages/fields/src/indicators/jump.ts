import type { Cell } from '@coppice/kernel';
import { dotAt, lagrangeBasis, shapeNamed, SHAPES } from '@coppice/scheme';
import type { CellField, Field, NodeField } from '../field.js';
import { ElementMap, gaussSamples, mostNodes } from '../geometry/element-map.js';
import { linksOf } from '../gradients/links.js';
import { FaceSums } from './face-sums.js';
import { perComponent, sides, type IndicatorOptions } from './per-component.js';

/** The shape of a face, by its number of corners. */
const FACE_SHAPES = (['vertex', 'vertex', 'line', 'triangle', 'quad'] as const).map((name) => shapeNamed(name).id);

function largestJumps({ cells, values: own }: CellField): Float64Array {
  const links = linksOf(cells);
  const { starts, others } = links;
  const values = links.extend(own);
  const jumps = new Float64Array(cells.cellCount);
  for (let cell = 0; cell < jumps.length; cell++) {
    for (let link = starts[cell]!; link < starts[cell + 1]!; link++)
      jumps[cell] = Math.max(jumps[cell]!, Math.abs(values[others[link]!]! - values[cell]!));
  }
  return jumps;
}

/** The derivative of a node field along a normal, on either side of a face, ghosts too. */
class NormalSlopes {
  private readonly width: number;
  private readonly order: number;
  /** `width` per cell. */
  private readonly byCell: Float64Array;
  private readonly values: Float64Array;
  private readonly slopes: Float64Array;
  private readonly cornerSlopes = new Float64Array(24);
  private readonly point = new Float64Array(3);
  private readonly map = new ElementMap();

  constructor({ nodes, values }: NodeField) {
    const { cells, cellStarts, cellNodes } = nodes;
    this.order = nodes.order;
    const width = (this.width = mostNodes(cells.mesh.dimension, nodes.order));
    const ghosts = cells.ghosts();
    this.byCell = new Float64Array(width * (cells.cellCount + ghosts.count));
    for (let cell = 0; cell < cells.cellCount; cell++) {
      for (let first = cellStarts[cell]!, at = first; at < cellStarts[cell + 1]!; at++)
        this.byCell[width * cell + at - first] = values[cellNodes[at]!]!;
    }
    ghosts.exchange(this.byCell);
    this.values = new Float64Array(width);
    this.slopes = new Float64Array(3 * width);
  }

  /** At the point with these weights of the face's corners, which are given in the cell's reference shape. */
  at(cell: Cell, index: number, faceCorners: Float64Array, weights: Float64Array, normal: Float64Array): number {
    const { point, values, slopes, cornerSlopes, map } = this;
    const { shapeId } = cell;
    for (let axis = 0; axis < 3; axis++) {
      point[axis] = 0;
      for (let i = 0; i < weights.length; i++) point[axis]! += weights[i]! * faceCorners[3 * i + axis]!;
    }
    const basis = lagrangeBasis(shapeId, this.order);
    lagrangeBasis(shapeId, 1).gradients(point[0]!, point[1]!, point[2]!, cornerSlopes);
    if (this.order > 1) basis.gradients(point[0]!, point[1]!, point[2]!, slopes);
    for (let node = 0; node < basis.count; node++) values[node] = this.byCell[this.width * index + node]!;
    map.moveTo(shapeId, cell.corners, cornerSlopes);
    map.gradient(values, basis.count, this.order > 1 ? slopes : cornerSlopes, point);
    return dotAt(point, 0, normal, 0);
  }
}

/** Becker and Trujillo 2008, Eq. 14, with the factor h / 2 that their proof needs. */
function slopeJumps(field: NodeField): Float64Array {
  const { cells, order } = field.nodes;
  const { dimension } = cells.mesh;
  const slopes = new NormalSlopes(field);
  const sums = new FaceSums(cells);
  const [near, far] = [new Float64Array(12), new Float64Array(12)];
  const [outward, inward] = [new Float64Array(3), new Float64Array(3)];
  cells.forEachFace((face) => {
    const { cell, neighbour, cellFace } = face;
    if (neighbour < 0) return;
    const count = face.cornersInNeighbour(far);
    const [side, other] = [face.cellSide(), face.neighbourSide()];
    const { faces, corners } = SHAPES[side.shapeId]!;
    for (let i = 0; i < 3 * count; i++) near[i] = (corners[faces[cellFace]![(i / 3) | 0]!]! >> (i % 3)) & 1;
    side.faceNormal(cellFace, outward);
    // A periodic side may be turned, and a surface folded.
    if (face.periodic || dimension < 3) other.faceNormal(face.neighbourFace, inward);
    else for (let axis = 0; axis < 3; axis++) inward[axis] = -outward[axis]!;
    let sum = 0;
    let weights = 0;
    for (const { weight, cornerValues } of gaussSamples(FACE_SHAPES[count]!, count === 1 ? 1 : order)) {
      const jump =
        slopes.at(side, cell, near, cornerValues, outward) + slopes.at(other, neighbour, far, cornerValues, inward);
      sum += weight * jump * jump;
      weights += weight;
    }
    sums.add(cell, (face.area * sum) / weights);
    sums.add(neighbour, (face.area * sum) / weights);
  });
  const totals = sums.totals();
  return sides(cells).map((h, cell) => Math.sqrt(0.5 * h * totals[cell]!));
}

/**
 * For a cell field, each local cell's largest difference to a face neighbour. A node field does not jump, but its slope
 * does: the result is the root of h / 2 times the integral of [∂u/∂n]² over the cell's inner faces. Collective.
 */
export function jumpIndicator(field: Field, options: IndicatorOptions = {}): Float64Array {
  return perComponent(field, options, (scalar) =>
    scalar.nodes === undefined ? largestJumps(scalar) : slopeJumps(scalar),
  );
}
