import { totalmem } from 'node:os';
import { InputError, uniform, type CellMesh, type CoarseMesh, type Communicator, type Forest } from '@coppice/facade';
import type { Levels, TransitionName } from './marching.js';
import { formatCount } from './report.js';

/** Makes the cells that a solver runs on: balanced, dealt out evenly, and with transition cells if they are wanted. */
export class Mesher {
  private readonly mostCells: number;

  /** `bytesPerCell` is the solver's peak need, by which a run that would outgrow memory is stopped. */
  constructor(
    private readonly communicator: Communicator,
    private readonly settings: Levels & { readonly transition: TransitionName; readonly mpi?: boolean | undefined },
    bytesPerCell: number,
  ) {
    const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
    // Threads share this machine's memory. The ranks of an MPI job may each have a machine.
    this.mostCells = Math.floor(memory / bytesPerCell) * (settings.mpi ? communicator.size : 1);
  }

  /** The uniform mesh of the coarsest level. Collective. */
  start(mesh: CoarseMesh): CellMesh {
    const { level } = this.settings;
    this.checkSize(mesh.treeCount * 2 ** (mesh.dimension * level), '--level');
    return this.finish(uniform(mesh, level, { communicator: this.communicator }));
  }

  /** Refines where a mark is positive and coarsens where it is negative, by one level. Collective. */
  adapt(cells: CellMesh, marks: Int8Array, maxLevel: number = this.settings.maxLevel): CellMesh {
    return this.finish(cells.adapt(marks, { minLevel: this.settings.level, maxLevel }));
  }

  private finish(adapted: Forest): CellMesh {
    const { transition } = this.settings;
    this.checkSize(adapted.globalCellCount, '--max-level');
    const forest = adapted.balance(transition === 'none' || transition === 'faces' ? 'face' : 'edge').partition();
    return transition === 'none' ? forest : forest.transition(transition);
  }

  private checkSize(cells: number, option: string): void {
    if (cells <= this.mostCells) return;
    const need = cells < 1e15 ? formatCount(cells) : cells.toExponential(1);
    const cause = `The run needs ${need} cells, but memory holds about ${formatCount(this.mostCells)}`;
    throw new InputError(`${cause}. Lower ${option}.`);
  }
}
