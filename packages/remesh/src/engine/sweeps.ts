import { IntList } from '@coppice/kernel';
import { LimitError } from '@coppice/scheme';
import type { Domain } from './domain.js';
import type { Measure } from './measure.js';
import type { MetricField } from './metric-field.js';
import { Operations, type Limits } from './operations.js';
import { surveyEdges } from './report.js';
import { Smoother } from './smoother.js';
import type { Twins } from './twins.js';
import { ALL_SWEEPS, COLLAPSE, SMOOTH, SPLIT, SWAP, type WorkMesh } from './work-mesh.js';

/** Edges are sorted into this many classes for each doubling of length. Within one they keep their order in memory. */
const CLASSES = 8;

/** Each sweep tries one operation wherever the mesh has changed since its last time, and returns how often it did. */
export class Sweeps {
  /** The length of the longest edge that the last sweep split. */
  longestSplit = 0;
  private readonly operations: Operations;
  private readonly smoother: Smoother;
  private readonly ball = new IntList(64);
  private readonly rim = new IntList(64);
  private readonly ends = new IntList(1024);

  constructor(
    private readonly mesh: WorkMesh,
    domain: Domain,
    field: MetricField,
    private readonly measure: Measure,
    twins: Twins | undefined,
    private readonly maxCells: number,
  ) {
    this.operations = new Operations(mesh, domain, field, measure, twins);
    this.smoother = new Smoother(mesh, domain, field, measure, twins);
  }

  /** Makes the next sweeps look everywhere, as they must when their limits change. */
  wake(sweeps = ALL_SWEEPS): void {
    const { pending, vertexCount } = this.mesh;
    for (let vertex = 0; vertex < vertexCount; vertex++) pending[vertex]! |= sweeps;
  }

  surveyEdges(): { longest: number; unit: number } {
    return surveyEdges(this.mesh, this.measure);
  }

  /** Splits the edges above a length, the longest first. One that cannot be split may be swapped away. */
  split(above: number, limits: Limits, rescue: Limits): number {
    const { operations, measure, mesh } = this;
    this.longestSplit = 0;
    return this.forEdges(SPLIT, 0, above, (a, b) => {
      if (mesh.cells.count > this.maxCells)
        throw new LimitError(
          'cells',
          `The metric asks for more than the limit of ${this.maxCells} cells. Give larger sizes.`,
        );
      const length = measure.length(a, b);
      if (operations.split(a, b, length, limits)) {
        this.longestSplit = Math.max(this.longestSplit, length);
        return true;
      }
      operations.swap(a, b, length, rescue);
      return false;
    });
  }

  /** Collapses the edges below a length, the shortest first. */
  collapse(below: number, limits: Limits, rescue: Limits): number {
    const { operations, measure, mesh } = this;
    return this.forEdges(COLLAPSE, below, Infinity, (a, b) => {
      if (mesh.cells.first[a]! < 0 || mesh.cells.first[b]! < 0) return false;
      if (operations.collapse(a, b, limits)) return true;
      operations.swap(a, b, measure.length(a, b), rescue);
      return false;
    });
  }

  /** Swaps the edges of the cells whose fullness is below a value. */
  swap(below: number, limits: Limits): number {
    const { mesh, rim } = this;
    let count = 0;
    for (let a = 0; a < mesh.vertexCount; a++) {
      if (!(mesh.pending[a]! & SWAP)) continue;
      mesh.pending[a]! &= ~SWAP;
      if (!this.findWorstCells(a, below)) continue;
      for (let i = 0; i < rim.length; i++) {
        const b = rim.values[i]!;
        if (b > a && mesh.pending[b]! & SWAP) continue;
        if (this.operations.swap(a, b, this.measure.length(a, b), limits)) count++;
      }
    }
    return count;
  }

  /** Moves the vertices of the cells whose fullness is below a value. */
  smooth(below: number, tension: number): number {
    const { mesh, smoother } = this;
    smoother.tension = tension;
    let count = 0;
    for (let vertex = 0; vertex < mesh.vertexCount; vertex++) {
      if (!(mesh.pending[vertex]! & SMOOTH) || mesh.cells.first[vertex]! < 0) continue;
      mesh.pending[vertex]! &= ~SMOOTH;
      if (smoother.smooth(vertex, below)) count++;
    }
    return count;
  }

  /** Collapses or splits any edge of a cell whose fullness is below a value, where that makes the worst cell better. */
  mend(below: number, limits: Limits): number {
    const { mesh, operations, measure } = this;
    const { cells } = mesh;
    let count = 0;
    for (let cell = 0, end = cells.end; cell < end; cell++) {
      if (!cells.isLive(cell) || cells.fullness[cell]! >= below) continue;
      const at = cell << cells.shift;
      let isMended = false;
      for (let i = 1; i < cells.size && !isMended; i++)
        for (let j = 0; j < i && !isMended; j++) {
          const [a, b] = [cells.corners[at + i]!, cells.corners[at + j]!];
          const length = measure.length(a, b);
          isMended =
            operations.swap(a, b, length, limits) ||
            (length < 1 ? operations.collapse(a, b, limits) : operations.split(a, b, length, limits));
        }
      if (isMended) count++;
    }
    return count;
  }

  /** Lists in `rim` the other vertices of a vertex's cells that are below a fullness. */
  private findWorstCells(vertex: number, below: number): boolean {
    const { cells } = this.mesh;
    const { ball } = this;
    ball.length = 0;
    for (let at = cells.first[vertex]!; at >= 0; at = cells.next[at]!)
      if (cells.fullness[at >> cells.shift]! < below) ball.push(at >> cells.shift);
    return this.mesh.listVertices(cells, ball, vertex, -1, this.rim) > 0;
  }

  /** Visits the edges of pending vertices whose lengths are outside a range, those farthest from 1 first. */
  private forEdges(sweep: number, below: number, above: number, visit: (a: number, b: number) => boolean): number {
    const { mesh, ball, rim, ends } = this;
    const { pending, cells } = mesh;
    const starts = new Int32Array(256 + 1);
    ends.length = 0;
    for (let a = 0; a < mesh.vertexCount; a++) {
      if (!(pending[a]! & sweep)) continue;
      pending[a]! &= ~sweep;
      cells.around(a, -1, ball);
      mesh.listVertices(cells, ball, a, -1, rim);
      for (let i = 0; i < rim.length; i++) {
        const b = rim.values[i]!;
        if (pending[b]! & sweep) continue;
        const length = this.measure.length(a, b);
        if (length >= below && length <= above) continue;
        const rank = 255 - Math.min(255, Math.floor(CLASSES * Math.abs(Math.log2(length))) || 0);
        ends.push(a);
        ends.push(b);
        ends.push(rank);
        starts[rank]!++;
      }
    }
    for (let rank = 0, sum = 0; rank < 256; rank++) starts[rank] = (sum += starts[rank]!) - starts[rank]!;
    const order = new Int32Array(ends.length / 3);
    for (let at = 0; at < ends.length; at += 3) order[starts[ends.values[at + 2]!]!++] = at;
    let count = 0;
    for (const at of order) if (visit(ends.values[at]!, ends.values[at + 1]!)) count++;
    return count;
  }
}
