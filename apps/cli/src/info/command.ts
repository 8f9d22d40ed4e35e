import {
  inspectMesh,
  isCheckpoint,
  isFoamCase,
  loadCheckpoint,
  readFoamCase,
  readMeshData,
  type Checkpoint,
  type MeshData,
} from '@coppice/facade';
import { JSON_OPTION, PLUGIN_OPTION, pluginsOf, print, printJson } from '@coppice/terminal';
import type { Command } from 'commander';
import { countLevels, nonZero, transitionOf } from '../counts.js';
import { MESH_ARGUMENT } from '../options.js';
import { describeInfo, type Info } from './report.js';

function fieldsOf({ cellData = [], pointData = [] }: MeshData): Info['fields'] {
  return [
    ...cellData.map(({ name, components }) => ({ name, components, on: 'cells' as const })),
    ...pointData.map(({ name, components }) => ({ name, components, on: 'points' as const })),
  ];
}

function boundsOf({ vertices, cellVertices }: MeshData): Info['bounds'] {
  const [min, max] = [Infinity, -Infinity].map((start) => [start, start, start]) as [number[], number[]];
  for (const vertex of cellVertices) {
    for (let axis = 0; axis < 3; axis++) {
      const value = vertices[3 * vertex + axis]!;
      if (value < min[axis]!) min[axis] = value;
      if (value > max[axis]!) max[axis] = value;
    }
  }
  return { min, max };
}

function infoOf(data: MeshData): Info {
  const { problems, ...report } = inspectMesh(data);
  return {
    ...report,
    bounds: boundsOf(data),
    order: data.highOrder?.order ?? (data.midVertices === undefined ? 1 : 2),
    periodicMaps: data.periodic?.length ?? 0,
    fields: fieldsOf(data),
    problems,
    // Whether a deck's cards and types are dropped depends on what is written.
    notes: (data.notes ?? []).filter(({ code }) => !code.startsWith('deck-')),
  };
}

function checkpointInfo({ forest, cells, fields }: Checkpoint): Info {
  const { mesh, globalLeafCount: leaves } = forest;
  const coarse = infoOf(mesh.data);
  const saved = fields.map(
    ({ name, components, nodes }) => ({ name, components, on: nodes ? 'points' : 'cells' }) as const,
  );
  return {
    ...coarse,
    fields: [...saved, ...coarse.fields],
    forest: {
      leaves,
      leavesPerLevel: nonZero(countLevels(forest), String),
      cells: cells.globalCellCount,
      schemes: mesh.schemes.map(({ name }) => name),
      transition: transitionOf(cells),
    },
  };
}

async function info(path: string, options: { readonly json?: boolean; readonly plugin?: string[] }): Promise<void> {
  const { modules: plugins } = await pluginsOf(options.plugin);
  const foamCase = isFoamCase(path) ? await readFoamCase(path, { plugins }) : undefined;
  const saved = isCheckpoint(path) ? await loadCheckpoint(path, { plugins }) : foamCase?.resumed;
  const report = saved ? checkpointInfo(saved) : infoOf(foamCase?.data ?? (await readMeshData(path, { plugins })));
  if (options.json) printJson(report);
  else print(describeInfo(report));
}

export function addInfoCommand(program: Command): void {
  program
    .command('info')
    .description('Say what a mesh file or a checkpoint holds, and what is wrong with it.')
    .argument(...MESH_ARGUMENT)
    .option(...PLUGIN_OPTION)
    .option(...JSON_OPTION)
    .action(info);
}
