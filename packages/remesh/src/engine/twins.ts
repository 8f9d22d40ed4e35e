import { IntList } from '@coppice/kernel';
import { Cavity } from './cavity.js';
import type { Domain } from './domain.js';
import { orientation } from './euclid.js';
import type { Measure } from './measure.js';
import type { MetricField } from './metric-field.js';
import { ALL_SWEEPS, type WorkMesh } from './work-mesh.js';

/** An edge is not collapsed if its image on another side is longer than this. */
const NOT_SHORT = 0.9;

/** The image of an edge, or of a vertex a, under the motion of an earlier twin. */
interface Twin {
  readonly a: number;
  readonly b: number;
  readonly parent: number;
  readonly motion: number;
}

/** Repeats each change on a periodic side on all its images, or refuses it. */
export class Twins {
  private readonly cavities: Cavity[] = [];
  private readonly ball = new IntList(64);

  /** `turns` has the 3 × 3 matrix of each motion in `mesh.images`. */
  constructor(
    private readonly mesh: WorkMesh,
    private readonly domain: Domain,
    private readonly field: MetricField,
    private readonly measure: Measure,
    private readonly turns: readonly Float64Array[],
  ) {
    // Where a group or a kept cell marks one side only, the vertex stays on all.
    for (let vertex = 0; vertex < mesh.vertexCount; vertex++)
      this.levelFreedom(this.orbit(vertex, -1).map(({ a }) => a));
  }

  /**
   * Before `own` is filled from p: does the same at the twins of the edge ab, and tells whether that could be done.
   * `floorOf` gives the least fullness that a cavity may be left with.
   */
  follow(own: Cavity, a: number, b: number, p: number, floorOf: (cavity: Cavity) => number): boolean {
    const { mesh, domain } = this;
    const twins = this.orbit(a, b);
    const isSplit = mesh.cells.first[p]! < 0;
    const apexes = [p];
    const taken = new Set(own.cells.view());
    const vertexCount = mesh.vertexCount;
    for (let n = 1; n < twins.length; n++) {
      const twin = twins[n]!;
      const k = domain.layerOf(twin.a, twin.b);
      const cavity = (this.cavities[n] ??= new Cavity(mesh, domain, this.measure));
      cavity.open(twin.a, own.b < 0 ? -1 : twin.b);
      const apex = (apexes[n] = isSplit ? mesh.addVertex(k) : mesh.images[twin.motion]![apexes[twin.parent]!]!);
      if (isSplit) {
        this.place(apex, twin.a, apexes[twin.parent]!, twins[twin.parent]!.a, twin.motion);
        this.field.update(apex, cavity.cells.values[0]!);
      }
      const isAllowed = isSplit
        ? k > 0
        : own.b < 0
          ? k > 0 && mesh.freedom[twin.a] === k && this.measure.length(twin.a, twin.b) < NOT_SHORT
          : k > 1 && apex >= 0;
      // Near an axis, a cell may have two twin edges. Splitting both is still safe if they are straight.
      const isApart =
        (isSplit && !domain.isCurved(k, domain.carrier)) || cavity.cells.view().every((cell) => !taken.has(cell));
      if (!(isAllowed && isApart && cavity.worstWith(apex, floorOf(cavity)) > 0 && cavity.admits(apex))) {
        mesh.vertexCount = vertexCount;
        return false;
      }
      for (const cell of cavity.cells.view()) taken.add(cell);
    }
    for (let n = 1; n < twins.length; n++) {
      const cavity = this.cavities[n]!;
      cavity.open(cavity.a, cavity.b);
      cavity.fill(apexes[n]!);
    }
    if (twins.length > 1) own.open(own.a, own.b);
    if (!isSplit) return true;
    this.levelFreedom(apexes);
    twins.forEach((twin, n) =>
      mesh.images.forEach(
        (images) => (images[apexes[n]!] = apexes[indexOf(twins, images[twin.a]!, images[twin.b]!)] ?? -1),
      ),
    );
    return true;
  }

  /** Moves the twins of a vertex that has moved from `start`, if their energy rises by less than `gain`. */
  move(vertex: number, start: Float64Array, gain: number, safe: number): boolean {
    const { mesh, ball } = this;
    const { dimension, top, points, cells } = mesh;
    if (mesh.images.every((images) => images[vertex]! < 0)) return true;
    const twins = this.orbit(vertex, -1);
    const pointOf = (each: number): Float64Array => points.subarray(dimension * each, dimension * (each + 1));
    const starts = twins.map(({ a }, n) => (n === 0 ? start : pointOf(a).slice()));
    const fullness = new Map<number, number>();
    let isGood = twins.every(({ a }, n) => twins.every((other, m) => m >= n || cells.withEdge(a, other.a) < 0));
    let n = 1;
    for (; n < twins.length && isGood; n++) {
      const { a, parent, motion } = twins[n]!;
      this.shift(pointOf(a), starts[n]!, pointOf(twins[parent]!.a), starts[parent]!, motion);
      cells.around(a, -1, ball);
      this.field.update(a, ball.values[0]!);
      const floor = ball.view().reduce((least, cell) => Math.min(least, cells.fullness[cell]!), safe);
      for (const cell of ball.view()) {
        const at = cell << cells.shift;
        const after = this.measure.fullness(cells.corners, at);
        fullness.set(cell, after);
        gain += cells.fullness[cell]! ** -2 - after ** -2;
        isGood &&= after >= floor && (top < dimension || orientation(dimension, points, cells.corners, at) > 0);
      }
    }
    isGood &&= gain > 0;
    if (isGood) for (const [cell, after] of fullness) cells.fullness[cell] = after;
    while (--n > 0) {
      const { a } = twins[n]!;
      if (isGood) [mesh.origin[a], mesh.pending[a]] = [-1, ALL_SWEEPS];
      else {
        pointOf(a).set(starts[n]!);
        this.field.update(a, cells.first[a]! >> cells.shift);
      }
    }
    return isGood;
  }

  /** An edge, or a vertex if `b` is -1, and then all its images. */
  private orbit(a: number, b: number): Twin[] {
    const { images, layers, top } = this.mesh;
    const twins: Twin[] = [{ a, b, parent: -1, motion: -1 }];
    for (let parent = 0; parent < twins.length; parent++)
      for (let motion = 0; motion < images.length; motion++) {
        const first = images[motion]![twins[parent]!.a]!;
        const second = b < 0 ? -1 : images[motion]![twins[parent]!.b]!;
        if (first < 0 || (b >= 0 && (second < 0 || layers[top - 1]!.withEdge(first, second) < 0))) continue;
        if (indexOf(twins, first, second) < 0) twins.push({ a: first, b: second, parent, motion });
      }
    return twins;
  }

  private levelFreedom(vertices: number[]): void {
    const { freedom } = this.mesh;
    if (vertices.some((vertex) => freedom[vertex] !== freedom[vertices[0]!]))
      for (const vertex of vertices) freedom[vertex] = 0;
  }

  /** Puts `vertex` where it stands to `base` as `model` does to `modelBase`. */
  private place(vertex: number, base: number, model: number, modelBase: number, motion: number): void {
    const { dimension, points } = this.mesh;
    const at = (each: number): Float64Array => points.subarray(dimension * each);
    this.shift(at(vertex), at(base), at(model), at(modelBase), motion);
  }

  private shift(out: Float64Array, base: Float64Array, to: Float64Array, from: Float64Array, motion: number): void {
    const { dimension } = this.mesh;
    for (let i = 0; i < dimension; i++) {
      let step = 0;
      for (let j = 0; j < dimension; j++) step += this.turns[motion]![3 * i + j]! * (to[j]! - from[j]!);
      out[i] = base[i]! + step;
    }
  }
}

const indexOf = (twins: readonly Twin[], a: number, b: number): number =>
  twins.findIndex((twin) => twin.a === a && twin.b === b);
