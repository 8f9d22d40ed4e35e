import { cellField, transfer, type CellMesh } from '@coppice/facade';
import { toPrimitive, VARIABLES } from './gas.js';
import { faceCentres, GasFlow } from './gas-flow.js';
import type { Grid } from './grid.js';
import { evaluateProfile, fitProfiles, predictProfiles, PROFILE } from './slopes.js';

/** Finite volumes with van Leer's MUSCL-Hancock step, which is second order with one flux per face. */
export class MusclFlow extends GasFlow {
  readonly courantScale = 1;
  protected readonly points = faceCentres(this.grid);
  private readonly profiles = new Float64Array(PROFILE * this.grid.firstImage);

  advanceTo(time: number): void {
    const { profiles } = this;
    const dt = time - this.time;
    fitProfiles(this.stencil, this.primitive, profiles);
    predictProfiles(profiles, this.steps.length, this.gamma, dt / 2);
    this.grid.ghosts.exchange(profiles);
    this.steps.fill(dt);
    this.applyFluxes(this.time + dt / 2);
    this.time = time;
    this.updatePrimitive();
  }

  movedTo(cells: CellMesh, makeGrid: () => Grid): GasFlow {
    const { grid, conserved, gamma, time } = this;
    const field = cellField(grid.cells, 'conserved', conserved, VARIABLES);
    // Where curved cells change their volume, to keep the mass would compress the gas and send out waves.
    let { values } = transfer(field, cells, { method: 'linear', conservative: false });
    // Each component is limited by itself, so in a strong shock the pressure may come out negative. Means never do.
    const failed = toPrimitive(values, gamma, new Float64Array(values.length));
    if (cells.communicator.allReduce(Float64Array.of(failed), 'max')[0]! >= 0)
      values = transfer(field, cells, { method: 'constant', conservative: false }).values;
    return new MusclFlow(makeGrid(), gamma, values, time);
  }

  protected evaluate(cell: number, face: number, isAcross: boolean, state: Float64Array): boolean {
    return evaluateProfile(this.profiles, cell, isAcross ? this.grid.fromAcross : this.grid.fromCell, 3 * face, state);
  }
}
