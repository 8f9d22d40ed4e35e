import { join, posix } from 'node:path';
import type { DataArray, Forest, MeshData } from '@coppice/kernel';
import { Match } from '../forest/match.js';
import { RootGroups } from '../forest/root-groups.js';
import { isCyclic, type Zone } from '../mesh/poly-mesh.js';
import { readPolyMesh, readSet, type StoredMesh } from '../mesh/read-poly-mesh.js';
import { facesOf, rootsOf } from '../mesh/roots.js';
import { sectionOf, type Section } from '../mesh/section.js';
import type { FoamFile } from '../syntax/foam-file.js';
import { cellValues, readFieldFiles, type FieldFile } from './field-files.js';
import { FOREST_FILE, Layout, withoutGz } from './layout.js';

/** A case at its latest time, as it was read. */
export class CaseFolder {
  readonly layout: Layout;
  readonly mesh: StoredMesh;
  readonly section: Section;
  /** Those that fit the mesh. */
  readonly sets: readonly Zone[];
  /** By path. */
  readonly fieldFiles: ReadonlyMap<string, FieldFile>;

  constructor(path: string, onFile?: (path: string) => void) {
    const layout = (this.layout = new Layout(path, onFile));
    const { meshFolder, time } = layout;
    const find = (name: string): FoamFile | undefined =>
      layout.open(`${name === 'boundary' ? layout.meshFolderWith(name) : meshFolder}/${name}`);
    const need = (name: string): FoamFile =>
      find(name) ?? layout.refuse(`${meshFolder}/${name} is missing`, 'Make or copy the mesh again');
    this.mesh = readPolyMesh(need, find);
    const part = this.mesh.patches.find(({ type }) => type.startsWith('processor'));
    if (part !== undefined)
      layout.refuse(
        `this is one part of a decomposed case, with the patch ${part.name}`,
        'Run reconstructPar, and name the whole case',
      );
    this.section = sectionOf(this.mesh, path);
    this.sets = layout
      .meshFiles()
      .filter((each) => each.startsWith(`${meshFolder}/sets/`))
      .flatMap((each) => readSet(withoutGz(posix.basename(each)), layout.open(each)!, this.mesh) ?? []);
    const folders = time === undefined ? ['constant'] : ['constant', time];
    const paths = folders.flatMap((folder) => layout.list(folder)).filter((each) => /^[^/]+\/[^/.][^/]*$/.test(each));
    this.fieldFiles = readFieldFiles(layout, [...paths, ...layout.templates()], this.mesh);
  }

  /** The checkpoint that was written with the case, if there is one. */
  get forestPath(): string | undefined {
    return this.layout.find(FOREST_FILE) === FOREST_FILE ? join(this.layout.root, FOREST_FILE) : undefined;
  }

  /** The cells as trees, with the fields. Throws if there are other polyhedra; `cause` then says why. */
  roots(cause?: string): MeshData {
    const data = rootsOf(this.mesh, this.mesh.zones, this.section, this.layout.path, cause);
    return { ...data, cellData: this.fieldsOn(new Int32Array(this.mesh.cellCount).map((_, cell) => cell)) };
  }

  /** The latest time's fields on these cells. */
  fieldsOn(cells: Int32Array): DataArray[] {
    return [...this.fieldFiles].flatMap(([path, field]) => {
      if (posix.dirname(path) !== this.layout.time) return [];
      return cellValues(withoutGz(posix.basename(path)), field, cells) ?? [];
    });
  }

  /** The case on the leaves of a forest of one rank, or a clause that says why it is not those leaves. */
  lay(forest: Forest, asRoots: boolean = false): Match | string {
    const match = new Match(forest, this.mesh, this.section);
    const reason = match.pairCells(asRoots);
    if (reason !== undefined || asRoots) return reason ?? match;
    const unjoined = this.mesh.patches.find(
      (patch) => isCyclic(patch) && facesOf(patch).some((face) => match.pieces.cellOfSide[match.sideOf(face) ^ 1]! < 0),
    );
    return unjoined === undefined ? match : `the patch ${unjoined.name} has become cyclic`;
  }

  rootGroups(match: Match): RootGroups {
    return new RootGroups(match, this.mesh, this.section, this.mesh.zones, this.sets);
  }
}
