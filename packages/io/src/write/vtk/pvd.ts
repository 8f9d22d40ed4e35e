import { xmlText } from '../names.js';
import { vtkFileTag } from './vtu.js';

/** One step of a time series. `file` is relative to the PVD file. */
export interface TimeStep {
  readonly time: number;
  readonly file: string;
}

/** The PVD file that lists these steps. */
export function encodeCollection(steps: readonly TimeStep[]): string {
  const rows = steps.map(({ time, file }) => `  <DataSet timestep="${time}" part="0" file="${xmlText(file)}"/>\n`);
  return `${vtkFileTag('Collection')}<Collection>\n${rows.join('')}</Collection>\n</VTKFile>\n`;
}
