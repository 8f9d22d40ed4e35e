import {
  checkOutput,
  InputError,
  TimeSeries,
  writeFileAtomically,
  writeMesh,
  type CellMesh,
  type Communicator,
  type FieldValues,
  type WriteOptions,
} from '@coppice/facade';
import { DEFAULT_FRAMES, type MarchingOptions } from './marching.js';

export const isPlot = (path: string): boolean => /\.svg$/i.test(path);
export const isCheckpoint = (path: string): boolean => /\.coppice$/i.test(path);
const isSeries = (path: string): boolean => /\.pvd$/i.test(path);
const isPicture = (paths: readonly string[]): boolean => paths.every((path) => /\.(p?vtu|vtk|pvd|svg)$/i.test(path));

export async function writePlots(paths: readonly string[], { rank }: Communicator, svg: string): Promise<void> {
  if (rank === 0) for (const path of paths) await writeFileAtomically(path, svg);
}

/** Writes the meshes that `-o` asks for: frames to each `.pvd` file, and the last state to the others. It never alters a run. */
export class Recorder {
  private readonly series: TimeSeries[];
  private readonly files: readonly string[];
  private readonly frames: number;
  /** Finite volumes have straight edges, so no order is lost. */
  private readonly writing: WriteOptions;
  private lastFrame = -1;

  /** Refuses now what could not be written at the end. A run that restarts carries on its series. */
  constructor(
    {
      output = [],
      frames = DEFAULT_FRAMES,
      restart,
      onNote,
    }: MarchingOptions & { readonly restart?: string | undefined },
    private readonly endTime: number,
    hasHangingNodes: boolean,
  ) {
    this.frames = frames;
    // A picture of the solution needs no periodic pairs.
    this.writing = {
      order: 1,
      onNote: (note) => (note.code === 'periodic-dropped' && isPicture(output) ? undefined : onNote?.(note)),
    };
    this.series = output.filter(isSeries).map((path) => new TimeSeries(path, { resume: restart !== undefined }));
    this.files = output.filter((path) => !isSeries(path) && !isPlot(path));
    for (const path of output.filter(isPlot)) checkOutput(path, { format: 'vtu' });
    for (const path of this.files) {
      const { name, holdsHangingNodes } = checkOutput(path);
      if (hasHangingNodes && !holdsHangingNodes)
        throw new InputError(
          `${path}: the format ${name} holds no hanging nodes. Add --transition conforming, or write .vtu.`,
        );
    }
  }

  /** Whether the run has reached the time of a frame that is not yet written. */
  isDue(time: number): boolean {
    return this.series.length > 0 && this.frameAt(time) > this.lastFrame;
  }

  /** Collective. */
  async writeFrame(time: number, cells: CellMesh, fields: readonly FieldValues[]): Promise<void> {
    this.lastFrame = this.frameAt(time);
    for (const series of this.series) await series.write(time, cells, { ...this.writing, fields });
  }

  /** Collective. */
  async writeLast(cells: CellMesh, fields: readonly FieldValues[]): Promise<void> {
    for (const path of this.files) await writeMesh(path, cells, { ...this.writing, fields });
  }

  private frameAt(time: number): number {
    return Math.floor((time / this.endTime) * this.frames);
  }
}
