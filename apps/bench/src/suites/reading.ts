import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createContainer, createMesh, uniform, writeMesh } from '@coppice/facade';
import { parseMesh } from '@coppice/io';
import { runPython } from '../python.js';
import { medians, runJob, speedUp, type Suite } from '../suite.js';
import { timed, type Figures } from '../workload.js';

const READ =
  'import meshio\nstart = time.process_time()\nmeshio.read(sys.argv[1], "gmsh")\nprint(1000 * (time.process_time() - start))';
const TO_BINARY =
  'import gmsh\ngmsh.initialize()\ngmsh.open(sys.argv[1])\ngmsh.option.setNumber("Mesh.Binary", 1)\ngmsh.write(sys.argv[2])';

async function writeJob(path: string, side: string): Promise<Figures> {
  // Coordinates with all their digits, as a mesher gives them.
  const { data } = createMesh(`brick:${side}x${side}x${side}`);
  await writeMesh(path, uniform(createMesh({ ...data, vertices: data.vertices.map((value) => value / Math.PI) })));
  return {};
}

function readJob(path: string): Figures {
  const figures: Figures = {};
  const container = createContainer();
  timed(figures, 'own', () => parseMesh({ name: path, bytes: readFileSync(path) }, container));
  return figures;
}

/** A Gmsh 4.1 file of a million hexes, read into arrays, beside meshio. */
export const reading: Suite = {
  jobs: { write: writeJob, read: readJob },
  measure({ level, runs }, note) {
    const folder = mkdtempSync(join(tmpdir(), 'coppice-bench-'));
    try {
      const files = { text: join(folder, 'text.msh'), binary: join(folder, 'binary.msh') };
      runJob('write', [files.text, level >= 10 ? 100 : 10]);
      if (runPython(TO_BINARY, files.text, files.binary) === undefined)
        note('Gmsh is absent, so there is no binary file.');
      return Object.entries(files).flatMap(([kind, path]) => {
        if (!existsSync(path)) return [];
        const { own, meshio } = medians(runs, (): Figures => {
          const theirs = runPython(READ, path)?.trim().split('\n').at(-1);
          return { ...runJob('read', [path]), ...(theirs === undefined ? {} : { meshio: Number(theirs) }) };
        });
        return [speedUp(`Reading Gmsh ${kind}, speed-up`, own!, 'meshio', meshio, 1)];
      });
    } finally {
      rmSync(folder, { recursive: true });
    }
  },
};
