import type { Communicator } from '@coppice/kernel';
import { ALL_SWEEPS, type WorkMesh } from './work-mesh.js';

/** With fewer cells to a rank, all ranks do the same work on the whole mesh. */
const MIN_PART = 4000;

type Column = Float64Array | Float32Array | Int32Array | Uint8Array;

/**
 * Shares the work among ranks that all have the same mesh. For one stage each keeps a slab of it, leaves the vertices on
 * its seams alone, and then gets the others' slabs. The next stage cuts half a slab farther on, so that it has the seams.
 */
export class Parts {
  private stage = 0;

  constructor(
    private readonly mesh: WorkMesh,
    private readonly communicator: Communicator | undefined,
  ) {}

  /** Whether the next stage is shared. Periodic twins would lie in different slabs, so such a mesh is not. */
  get areShared(): boolean {
    const size = this.communicator?.size ?? 1;
    return size > 1 && this.mesh.cells.count >= MIN_PART * size && this.mesh.images.length === 0;
  }

  /** Runs some sweeps, and sums what they return over the parts. */
  run(sweeps: () => number): number {
    if (!this.areShared) return sweeps();
    const seamCount = this.cut();
    const changes = sweeps();
    this.join(seamCount);
    return this.communicator!.allReduce(Float64Array.of(changes), 'sum')[0]!;
  }

  largest(value: number): number {
    return this.communicator?.allReduce(Float64Array.of(value), 'max')[0] ?? value;
  }

  /** Drops the other ranks' cells, and returns a bound on the numbers of the seams' vertices. */
  private cut(): number {
    const { mesh } = this;
    const { cells, layers, top } = mesh;
    const { rank, size } = this.communicator!;
    // Numbered breadth first, a range of cells is a slab.
    mesh.renumber();
    const { count } = cells;
    const offset = this.stage++ % 2 === 0 ? 0 : 0.5;
    const isOwn = (cell: number): boolean => Math.floor((cell * size) / count + offset) % size === rank;
    for (let k = 1; k <= top; k++) {
      const layer = layers[k]!;
      for (let simplex = 0; simplex < layer.end; simplex++) {
        if (isOwn(k === top ? simplex : cells.find(layer.cornersOf(simplex)))) continue;
        if (k === top)
          for (let i = 0, at = simplex << cells.shift; i <= top; i++)
            mesh.seam[cells.corners[at + i]!] = cells.corners[at + i]!;
        layer.remove(simplex);
      }
    }
    return mesh.vertexCount;
  }

  private join(seamCount: number): void {
    const { mesh } = this;
    const { layers, top } = mesh;
    const communicator = this.communicator!;
    const gather = <T extends Column>(values: T, length: number): T[] =>
      communicator.allGather(new Uint8Array(values.buffer, 0, length * values.BYTES_PER_ELEMENT)).map((bytes) => {
        const Type = values.constructor as new (buffer: ArrayBufferLike, offset: number, length: number) => T;
        return new Type(bytes.buffer, bytes.byteOffset, bytes.length / values.BYTES_PER_ELEMENT);
      });
    mesh.renumber();
    const { vertexCount } = mesh;
    const columns = mesh.columns().map(([values, width]) => gather(values, width * vertexCount));
    const joined = new Int32Array(seamCount).fill(-1);
    const seams = gather(mesh.seam, vertexCount);
    mesh.vertexCount = 0;
    const indices = seams.map((part) =>
      part.map((seam) =>
        seam < 0 ? mesh.addVertex(0) : joined[seam]! >= 0 ? joined[seam]! : (joined[seam] = mesh.addVertex(0)),
      ),
    );
    mesh.columns().forEach(([values, width], column) =>
      indices.forEach((index, rank) => {
        const part = columns[column]![rank]!;
        for (let i = 0; i < index.length; i++)
          for (let j = 0; j < width; j++) values[index[i]! * width + j] = part[i * width + j]!;
      }),
    );
    for (const vertex of joined) if (vertex >= 0) mesh.pending[vertex] = ALL_SWEEPS;
    mesh.seam.fill(-1);

    const vertices = new Int32Array(top + 1);
    for (let k = 1; k <= top; k++) {
      const layer = layers[k]!;
      const corners = gather(layer.corners, layer.end << layer.shift);
      const [sources, hosts, fullness] = [
        gather(layer.source, layer.end),
        gather(layer.host, layer.end),
        gather(layer.fullness, layer.end),
      ];
      layer.clear();
      sources.forEach((source, rank) => {
        for (let simplex = 0; simplex < source.length; simplex++) {
          for (let i = 0; i <= k; i++) vertices[i] = indices[rank]![corners[rank]![(simplex << layer.shift) + i]!]!;
          const added = layer.add(vertices, source[simplex]!, hosts[rank]![simplex]!);
          layer.fullness[added] = fullness[rank]![simplex]!;
        }
      });
    }
  }
}
