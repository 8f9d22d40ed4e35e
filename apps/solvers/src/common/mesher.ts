import { finishCells, freeMemory, MemoryBudget, uniform } from '@coppice/facade';
import type { CellMesh, CoarseMesh, Communicator, CycleOptions } from '@coppice/facade';
import type { Levels, TransitionName } from './marching.js';

/** Makes the cells that a solver runs on, between its two levels. */
export class Mesher {
  private readonly cycle: CycleOptions & { readonly budget: MemoryBudget };

  /** `bytesPerCell` is the solver's peak need, by which a run that would outgrow memory is stopped. Collective. */
  constructor(
    private readonly communicator: Communicator,
    private readonly settings: Levels & { readonly transition: TransitionName },
    bytesPerCell: number,
  ) {
    const memory = { bytes: freeMemory(communicator), bytesPerCell, ranks: communicator.size };
    const budget = new MemoryBudget({ ...memory, remedy: 'Lower --level or --max-level' });
    this.cycle = { transition: settings.transition, budget };
  }

  /** The uniform mesh of the coarsest level. Collective. */
  start(mesh: CoarseMesh): CellMesh {
    const { level } = this.settings;
    this.cycle.budget.check(`Level ${level}`, mesh.treeCount * 2 ** (mesh.dimension * level), 'cells');
    return finishCells(uniform(mesh, level, { communicator: this.communicator }), this.cycle);
  }

  /** Refines where a mark is positive and coarsens where it is negative, by one level. Collective. */
  adapt(cells: CellMesh, marks: Int8Array, maxLevel: number = this.settings.maxLevel): CellMesh {
    return finishCells(cells.adapt(marks, { minLevel: this.settings.level, maxLevel }), this.cycle);
  }
}
