import { basename, dirname, extname, join } from 'node:path';
import { encodeCollection, type TimeStep, type WriteOptions } from '@coppice/io';
import { inFileStep, readCollection, writableTarget, writeFileAtomically } from '@coppice/io/node';
import type { CellMesh } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { writeVtu } from './write-mesh.js';

/** How a time series starts. */
export interface TimeSeriesOptions {
  /** For a restart: keeps the steps of an existing series that lie before the first time written now. */
  readonly resume?: boolean | undefined;
}

/**
 * A PVD file that lists one mesh for each time. The steps of `run.pvd` lie beside it as `run_0000.vtu`, `run_0001.vtu`...
 * or, with several ranks, as `.pvtu` files and their pieces. The list is whole after every step.
 */
export class TimeSeries {
  private steps: TimeStep[] | undefined;
  /** Settles when the last step that was asked for is written, or has failed. */
  private idle: Promise<unknown> = Promise.resolve();

  /** Throws an `InputError` if `path` cannot be written. */
  constructor(
    readonly path: string,
    private readonly options: TimeSeriesOptions = {},
  ) {
    writableTarget(path);
    if (extname(path).toLowerCase() !== '.pvd')
      throw new InputError(`${path}: a time series needs the extension .pvd.`);
  }

  /** Adds a step, in place of any at that time or later. Calls that overlap take their turns. Collective. */
  write(time: number, cells: CellMesh, options: WriteOptions = {}): Promise<void> {
    const written = this.idle.then(() => this.writeStep(time, cells, options));
    this.idle = written.catch(() => undefined);
    // A promise of its own, so that a failure which nobody awaits is still reported.
    return written.then();
  }

  private async writeStep(time: number, cells: CellMesh, options: WriteOptions): Promise<void> {
    const { path } = this;
    const { communicator } = cells;
    if (!Number.isFinite(time)) throw new InputError(`${path}: the time is ${time}. Give a finite number.`);
    await inFileStep(
      communicator,
      path,
      async () => (this.steps ??= this.options.resume ? await readCollection(path) : []),
    );
    const earlier = this.steps!.filter((step) => step.time < time);
    const number = String(earlier.length).padStart(4, '0');
    const file = `${basename(path, extname(path))}_${number}.${communicator.size > 1 ? 'pvtu' : 'vtu'}`;
    await writeVtu(join(dirname(path), file), cells, options);
    const steps = [...earlier, { time, file }];
    await inFileStep(
      communicator,
      path,
      () => communicator.rank === 0 && writeFileAtomically(path, encodeCollection(steps)),
    );
    this.steps = steps;
  }
}
