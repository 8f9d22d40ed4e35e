import { IntList, type Cell, type CellMesh, type Face, type Nodes } from '@coppice/kernel';
import { InputError, LimitError, SHAPES } from '@coppice/scheme';
import { OUTWARD, outwardCorners, REFERENCE } from '../mesh/reference-shapes.js';

/** So that two point numbers fit into one double. */
const MOST_POINTS = 2 ** 26;

/** A point, with its place in a cell's reference shape. */
interface Placed {
  readonly point: number;
  readonly cell: number;
  readonly at: readonly number[];
}

/** Where a corner of a fine face lies on the coarse face: 8a + b between its corners a and b, which may be one, or -1 inside. */
function placeOnFace(shapeId: number, face: number, at: ArrayLike<number>, from: number): number {
  const reference = REFERENCE[shapeId]!;
  const corners = SHAPES[shapeId]!.faces[face]!;
  for (let i = 0; i < corners.length; i++) {
    for (let j = i; j < corners.length; j++) {
      let distance = 0;
      for (let axis = 0; axis < 3; axis++) {
        const middle = (reference[3 * corners[i]! + axis]! + reference[3 * corners[j]! + axis]!) / 2;
        distance += Math.abs(middle - at[from + axis]!);
      }
      if (distance < 1e-9) return corners.length === 4 && i + j === 3 ? -1 : 8 * corners[i]! + corners[j]!;
    }
  }
  throw new InputError(
    'An OpenFOAM case needs face balance, and schemes that halve edges: a cell may meet only cells of half or twice its size.',
  );
}

/**
 * The faces of cells that have hanging nodes. A coarse face that meets finer cells is as many pieces as they are, and an
 * edge that has a hanging node goes through it. Piece p has the sides 2p, of the finer cell, and 2p + 1.
 * Periodic sides are cut alike, which takes points that no cell has as a corner.
 */
export class Pieces {
  readonly count: number;
  /** By side, or -1 beyond the boundary. */
  readonly cellOfSide: Int32Array;
  /** By piece: the number of the face in the cell of its first side. */
  readonly cellFace: Int32Array;
  /** The corners of all cells, and then the added points. */
  readonly coordinates: Float64Array;
  readonly nodes: Nodes;
  readonly shapes: Uint8Array;
  /** The corners of the second side of each periodic piece. */
  private readonly twins = new Map<number, readonly number[]>();
  private readonly added: Placed[] = [];
  /** The point that halves an edge, by the edge's ends. */
  private readonly middles = new Map<number, number>();
  private readonly endsHalvedEdge: Uint8Array;

  constructor(readonly cells: CellMesh) {
    this.nodes = cells.points();
    if (this.nodes.count > 0.9 * MOST_POINTS)
      throw new LimitError('cells', 'An OpenFOAM case can be written with at most 60 million points. Use fewer cells.');
    this.shapes = cells.shapeIds();
    this.endsHalvedEdge = new Uint8Array(this.nodes.count);
    const [sides, cellFaces] = [new IntList(8 * cells.cellCount), new IntList(4 * cells.cellCount)];
    const periodic: { piece: number; face: number; inNeighbour: Float64Array }[] = [];
    const inNeighbour = new Float64Array(12);
    cells.forEachFace((face) => {
      if (face.periodic || face.hanging) face.cornersInNeighbour(inNeighbour);
      if (face.periodic)
        periodic.push({ piece: cellFaces.length, face: face.neighbourFace, inNeighbour: inNeighbour.slice() });
      else if (face.hanging) this.noteHangingPoints(face, inNeighbour);
      sides.push(face.cell);
      sides.push(face.neighbour);
      cellFaces.push(face.cellFace);
    });
    [this.count, this.cellOfSide, this.cellFace] = [cellFaces.length, sides.view(), cellFaces.view()];
    const centres = new Map<number, number>();
    this.cutAlike(periodic.map(({ piece, face, inNeighbour: at }) => this.pairUp(piece, face, at, centres)));
    this.coordinates = new Float64Array(3 * (this.nodes.count + this.added.length));
    this.coordinates.set(this.nodes.coordinates());
    for (const { point, cell, at } of this.added)
      this.coordinates.set(cells.cell(cell).pointAt(at[0]!, at[1]!, at[2]!), 3 * point);
  }

  isPeriodic(piece: number): boolean {
    return this.twins.has(piece);
  }

  cornerOf(cell: number, corner: number): number {
    return this.nodes.cellNodes[this.nodes.cellStarts[cell]! + corner]!;
  }

  /** Writes a side's corners, going round as the first side's do in the reference shape. Returns their number. */
  cornersOf(side: number, out: Int32Array): number {
    const twin = side & 1 ? this.twins.get(side >> 1) : undefined;
    if (twin !== undefined) {
      out.set(twin);
      return twin.length;
    }
    const cell = this.cellOfSide[side & ~1]!;
    const face = this.cellFace[side >> 1]!;
    const corners = SHAPES[this.shapes[cell]!]!.faces[face]!;
    const order = OUTWARD[this.shapes[cell]!]![face]!;
    for (let i = 0; i < order.length; i++) out[i] = this.cornerOf(cell, corners[order[i]!]!);
    return order.length;
  }

  /** Adds the first end of an edge to a polygon, and then the points on the edge. */
  addEdge(from: number, to: number, polygon: IntList): void {
    const middle = this.middleOf(from, to);
    if (middle === undefined) return polygon.push(from);
    this.addEdge(from, middle, polygon);
    this.addEdge(middle, to, polygon);
  }

  /** Visits each point once, with a cell that has it, and its place in that cell's reference shape. */
  forEachPoint(visit: (point: number, cell: Cell, xi: number, eta: number, zeta: number) => void): void {
    const seen = new Uint8Array(this.nodes.count);
    this.cells.forEachCell((cell) => {
      const at = REFERENCE[cell.shapeId]!;
      for (let i = 0; i < at.length; i += 3) {
        const point = this.cornerOf(cell.index, i / 3);
        if (seen[point] === 0) visit(point, cell, at[i]!, at[i + 1]!, at[i + 2]!);
        seen[point] = 1;
      }
    });
    for (const { point, cell, at } of this.added) visit(point, this.cells.cell(cell), at[0]!, at[1]!, at[2]!);
  }

  private middleOf(a: number, b: number): number | undefined {
    // Added points lie beyond the flags, and are always looked up.
    return this.endsHalvedEdge[a] === 0 || this.endsHalvedEdge[b] === 0 ? undefined : this.middles.get(edgeKey(a, b));
  }

  private halve(a: number, b: number, middle: number): number {
    this.endsHalvedEdge[a] = this.endsHalvedEdge[b] = 1;
    this.middles.set(edgeKey(a, b), middle);
    return middle;
  }

  private addPoint(cell: number, at: readonly number[]): number {
    const point = this.nodes.count + this.added.length;
    this.added.push({ point, cell, at });
    return point;
  }

  private noteHangingPoints({ cell, cellFace, neighbour, neighbourFace }: Face, inNeighbour: Float64Array): void {
    const corners = SHAPES[this.shapes[cell]!]!.faces[cellFace]!;
    for (let i = 0; i < corners.length; i++) {
      const ends = placeOnFace(this.shapes[neighbour]!, neighbourFace, inNeighbour, 3 * i);
      if (ends < 0 || ends >> 3 === (ends & 7)) continue;
      this.halve(
        this.cornerOf(neighbour, ends >> 3),
        this.cornerOf(neighbour, ends & 7),
        this.cornerOf(cell, corners[i]!),
      );
    }
  }

  /** The corners of a periodic piece on both sides. The coarse side gets those that it lacks. */
  private pairUp(piece: number, face: number, inNeighbour: Float64Array, centres: Map<number, number>): Placed[][] {
    const [cell, neighbour] = [this.cellOfSide[2 * piece]!, this.cellOfSide[2 * piece + 1]!];
    const shape = this.shapes[cell]!;
    const own = outwardCorners(shape, this.cellFace[piece]!).map((corner) => {
      return {
        point: this.cornerOf(cell, corner),
        cell,
        at: [...REFERENCE[shape]!.subarray(3 * corner, 3 * corner + 3)],
      };
    });
    const other = OUTWARD[shape]![this.cellFace[piece]!]!.map((i) => {
      const at = [...inNeighbour.subarray(3 * i, 3 * i + 3)];
      const ends = placeOnFace(this.shapes[neighbour]!, face, at, 0);
      if (ends < 0) {
        if (!centres.has(8 * neighbour + face)) centres.set(8 * neighbour + face, this.addPoint(neighbour, at));
        return { point: centres.get(8 * neighbour + face)!, cell: neighbour, at };
      }
      const [a, b] = [this.cornerOf(neighbour, ends >> 3), this.cornerOf(neighbour, ends & 7)];
      const point = a === b ? a : (this.middleOf(a, b) ?? this.halve(a, b, this.addPoint(neighbour, at)));
      return { point, cell: neighbour, at };
    });
    this.twins.set(
      piece,
      other.map(({ point }) => point),
    );
    return [own, other];
  }

  /** Halves each edge of a periodic piece whose twin is halved. An edge between two periodic sides takes more rounds. */
  private cutAlike(pairs: readonly Placed[][][]): void {
    const middle = (a: Placed, b: Placed): Placed => {
      const at = a.at.map((value, axis) => (value + b.at[axis]!) / 2);
      const point = this.middleOf(a.point, b.point) ?? this.halve(a.point, b.point, this.addPoint(a.cell, at));
      return { point, cell: a.cell, at };
    };
    const match = (a: Placed, b: Placed, c: Placed, d: Placed): void => {
      if ((this.middleOf(a.point, b.point) ?? this.middleOf(c.point, d.point)) === undefined) return;
      const [own, other] = [middle(a, b), middle(c, d)];
      match(a, own, c, other);
      match(own, b, other, d);
    };
    for (let before = -1; before < this.added.length;) {
      before = this.added.length;
      for (const [own, other] of pairs)
        own!.forEach((a, i) => match(own!.at(i - 1)!, a, other!.at(i - 1)!, other![i]!));
    }
  }
}

const edgeKey = (a: number, b: number): number => Math.min(a, b) * MOST_POINTS + Math.max(a, b);
