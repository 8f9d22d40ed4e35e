import { finishCells, freeMemory, MemoryBudget, uniform } from '@coppice/facade';
import type { CellMesh, CoarseMesh, Communicator, CycleOptions, NoteListener } from '@coppice/facade';
import { checkManifold, checkVolumes } from './checks.js';
import type { Levels } from './marching.js';

/** Makes and checks the cells that a solver runs on, between its two levels. */
export class Mesher {
  private readonly cycle: CycleOptions & { readonly budget: MemoryBudget };

  /** `bytesPerCell` is the solver's peak need, by which a run that would outgrow memory is stopped. Collective. */
  constructor(
    private readonly communicator: Communicator,
    private readonly settings: Levels & { readonly transition: string },
    bytesPerCell: number,
    private readonly onNote?: NoteListener,
  ) {
    const memory = { bytes: freeMemory(communicator), bytesPerCell, ranks: communicator.size };
    const budget = new MemoryBudget({ ...memory, remedy: 'Lower --level or --max-level' });
    this.cycle = { transition: settings.transition, budget };
  }

  /** The uniform mesh of the coarsest level, or of one below it. Collective. */
  start(mesh: CoarseMesh, level: number = this.settings.level): CellMesh {
    checkManifold(mesh);
    this.cycle.budget.check(`Level ${level}`, mesh.treeCount * 2 ** (mesh.dimension * level), 'cells');
    return checkVolumes(
      finishCells(uniform(mesh, level, { communicator: this.communicator }), this.cycle),
      this.onNote,
    );
  }

  /** Refines where a mark is positive and coarsens where it is negative, by one level. Collective. */
  adapt(cells: CellMesh, marks: Int8Array, maxLevel: number = this.settings.maxLevel): CellMesh {
    const adapted = cells.adapt(marks, { minLevel: this.settings.level, maxLevel });
    return checkVolumes(finishCells(adapted, this.cycle), this.onNote);
  }
}
