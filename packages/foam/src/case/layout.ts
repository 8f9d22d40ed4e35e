// What lies where in a case's folder.
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { CUT_OFF } from '@coppice/io';
import { asInputError } from '@coppice/io/node';
import { InputError } from '@coppice/scheme';
import { FoamFile } from '../syntax/foam-file.js';

export const MESH_FOLDER = 'constant/polyMesh';
/** The forest of a case that we wrote. blockMesh deletes it with the mesh. */
export const FOREST_FILE = `${MESH_FOLDER}/forest.coppice`;

/** What solvers and their tools leave at the top of a case. */
const RESULTS = /^(processors?\d+(_.*)?|postProcessing|VTK|EnSight|dynamicCode|logs?|log\..*|.*\.log|\..*)$/;

/** The sets in which checkMesh lists what it finds. */
const FINDINGS = new RegExp(
  '/sets/((nonOrtho|skew|concave|warped|lowQualityTet|lowWeight|lowVolRatio|wrongOriented|zeroArea|edge|coupled)Faces' +
    '|(concave|underdetermined|highAspectRatio|twoInternalFaces|oneInternalFace|zeroVolume|nonClosed|zipUp)Cells' +
    '|(near|unused|nonManifold|multiRegion)Points|(short|nonAligned)Edges|upperTriangularFace|region\\d+)(\\.gz)?$',
);

function statsOf(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code!)) return undefined;
    throw asInputError(path, error);
  }
}

const isFolder = (path: string): boolean => statsOf(path)?.isDirectory() ?? false;
const isTime = (name: string): boolean => /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(name);
const isCase = (path: string): boolean => ['system', MESH_FOLDER].some((part) => isFolder(join(path, part)));

function namesIn(folder: string): string[] {
  try {
    return isFolder(folder) ? readdirSync(folder).toSorted() : [];
  } catch (error) {
    throw asInputError(folder, error);
  }
}

/** Latest first. */
const timesIn = (folder: string): string[] =>
  namesIn(folder)
    .filter((name) => isTime(name) && isFolder(join(folder, name)))
    .toSorted((a, b) => Number(b) - Number(a));

export const withoutGz = (path: string): string => path.replace(/\.gz$/, '');

/** The folders and files of a case. Paths are from its root, with slashes. */
export class Layout {
  readonly root: string;
  readonly time: string | undefined;
  /** The polyMesh folder that holds at the latest time. */
  readonly meshFolder: string;
  private readonly instances: readonly string[];

  constructor(
    readonly path: string,
    private readonly onFile?: (path: string) => void,
  ) {
    this.root = isFolder(path) ? path : dirname(path);
    const times = timesIn(this.root);
    this.time = times[0];
    this.instances = [...times, 'constant'].map((name) => `${name}/polyMesh`);
    const meshFolder = this.meshFolderWith('faces');
    this.checkWhole(meshFolder !== undefined);
    this.meshFolder = meshFolder ?? this.refuseMeshless();
    const moved = this.meshFolderWith('points');
    if (moved !== undefined && moved !== this.meshFolder)
      this.refuse(`the mesh has moved (${moved} has points of its own)`, 'Refine the case before its mesh moves');
  }

  refuse(cause: string, remedy: string): never {
    throw new InputError(`${this.path}: ${cause}. ${remedy}.`);
  }

  /** The path under which a file is there, perhaps gzipped. */
  find(path: string): string | undefined {
    return [path, `${path}.gz`].find((each) => statsOf(join(this.root, each))?.isFile());
  }

  meshFolderWith(name: string): string | undefined {
    return this.instances.find((folder) => this.find(`${folder}/${name}`) !== undefined);
  }

  read(path: string): Uint8Array {
    const whole = join(this.root, path);
    this.onFile?.(whole);
    try {
      const bytes = readFileSync(whole);
      return bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzipSync(bytes) : bytes;
    } catch (error) {
      if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw asInputError(whole, error);
      throw new InputError(`${whole}: this gzip file is damaged. ${CUT_OFF}.`, { cause: error });
    }
  }

  open(path: string): FoamFile | undefined {
    const found = this.find(path);
    return found === undefined ? undefined : new FoamFile(join(this.root, found), this.read(found));
  }

  /** The files and, with a slash at the end, the folders in and under a folder. Links are followed. */
  list(folder: string, above: readonly string[] = []): string[] {
    const stats = statsOf(join(this.root, folder));
    if (!stats?.isDirectory()) return stats?.isFile() ? [folder] : [];
    const real = realpathSync(join(this.root, folder));
    if (above.includes(real)) this.refuse(`the links in ${folder} lead in a circle`, 'Remove that link');
    const inside = namesIn(real).flatMap((name) => this.list(`${folder}/${name}`, [...above, real]));
    return [`${folder}/`, ...inside];
  }

  /** The files of the mesh, without our own and checkMesh's. */
  meshFiles(): string[] {
    const all = new Set([...this.list(this.meshFolder), this.find(`${this.meshFolderWith('boundary')}/boundary`)!]);
    return [...all].filter((path) => !path.endsWith('/') && path !== FOREST_FILE && !FINDINGS.test(path));
  }

  /** Reacting solvers read the template for new species from time 0, whenever they start. */
  templates(): string[] {
    return this.time === '0' ? [] : this.list('0').filter((path) => /^0\/Ydefault[^/]*$/.test(path));
  }

  /** What a new case takes along from the top of this one: all but other times, results and other cases. */
  inputs(): string[] {
    return namesIn(this.root).filter((name) => {
      if (isTime(name) && isFolder(join(this.root, name))) return name === this.time;
      return !(RESULTS.test(name) || isCase(join(this.root, name)));
    });
  }

  private checkWhole(hasMesh: boolean): void {
    const first = namesIn(this.root).find((name) => /^processor(0|s\d+(_.*)?)$/.test(name));
    const later = first === undefined ? undefined : timesIn(join(this.root, first))[0];
    if (first !== undefined && !hasMesh)
      this.refuse(`the case is decomposed: its mesh is only in ${first} and the like`, 'Run reconstructParMesh first');
    if (later !== undefined && !(Number(later) <= Number(this.time)))
      this.refuse(
        `the case is decomposed: time ${later} is only in ${first} and the like`,
        'Run reconstructPar -latestTime first',
      );
    const regions = namesIn(join(this.root, 'constant')).filter((name) => this.find(`constant/${name}/polyMesh/faces`));
    if (regions.length > 0)
      this.refuse(
        `the case has regions with meshes of their own: ${regions.join(', ')}`,
        'Refine its one mesh before the regions are made',
      );
  }

  private refuseMeshless(): never {
    if (existsSync(join(this.root, 'system')))
      this.refuse('this OpenFOAM case has no mesh yet', 'Run blockMesh, or your mesher');
    return this.refuse(
      `this is a folder, but no OpenFOAM case: it has no ${MESH_FOLDER}/faces`,
      'Name a case, or a file in it',
    );
  }
}
