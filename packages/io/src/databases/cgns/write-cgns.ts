import type { CellMesh, Group } from '@coppice/kernel';
import { InputError, SHAPES } from '@coppice/scheme';
import { loss, named, remark } from '../../notes.js';
import { bytesOf } from '../../write/chunks.js';
import { elementTypes, type ElementTypes } from '../../write/flat/element-types.js';
import { taggedFaces } from '../../write/flat/faces.js';
import { FlatMesh, type Elements } from '../../write/flat/flat-mesh.js';
import { elementsByGroup, pointsByGroup } from '../../write/flat/selections.js';
import { thinElements } from '../../write/flat/thin-elements.js';
import type { FilePart, WriteOptions } from '../../write/mesh-writer.js';
import { DistinctNames } from '../../write/names.js';
import { axesInUse, sortIntoBlocks, type Block } from '../blocks.js';
import { splitFields } from '../components.js';
import { encodeHdf5, type Hdf5Object } from '../hdf5/encode-hdf5.js';
import { characters, connectivityOf, integers, share, valuesOf, type SharedArray } from '../shared-array.js';
import { CGNS_TYPE_OF_SHAPE, CGNS_TYPES, OWN } from './element-types.js';

/** No section is mixed, so the file means the same to CGNS 3 and 4. */
const VERSION = 3.3;
const [BASE, ZONE] = ['/Base', '/Base/Zone'];
const DATA_TYPES = { char: 'C1', int32: 'I4', float32: 'R4', float64: 'R8' };

/** A name has 32 bytes, and is a step of a path. */
const plain = (name: string): string =>
  name
    .replace(/[/\p{Cc}]/gu, '_')
    .trim()
    .replace(/^\./, '_');

function namesBeside(...reserved: string[]): DistinctNames {
  const names = new DistinctNames({ longest: 32 });
  for (const name of reserved) names.claim(name);
  return names;
}

class CgnsWriter {
  private readonly objects: Hdf5Object[] = [];
  private readonly types: ElementTypes;
  private readonly inZone = namesBeside('ZoneType', 'GridCoordinates', 'ZoneBC', 'AtVertices', 'AtCells');
  private readonly inBase = namesBeside('Zone', OWN.file);
  private readonly conditions = namesBeside();
  private readonly families = new Map<string, string>();
  private readonly made = new Set<string>();
  /** Of the next section. */
  private firstElement = 1;

  constructor(private readonly mesh: FlatMesh) {
    if (mesh.totalPoints >= 2 ** 31)
      throw new InputError('The mesh has 2^31 points, which is more than is written to CGNS. Write .pvtu.');
    this.types = elementTypes(mesh, CGNS_TYPES, CGNS_TYPE_OF_SHAPE);
  }

  encode(): FilePart[] {
    const { mesh } = this;
    const { data, mixed } = mesh.cells.mesh;
    const cells = sortIntoBlocks(mesh, mesh);
    const highest = cells.blocks.filter(({ shape }) => SHAPES[shape]!.dimension === mesh.dimension);
    const axes = axesInUse(mesh);
    this.addRoot();
    this.add(BASE, 'CGNSBase_t', integers([mesh.dimension, axes]));
    this.add(`${BASE}/${OWN.file}`, 'Descriptor_t', characters(data.oriented ? 'oriented' : 'Written by coppice'));
    this.add(
      ZONE,
      'Zone_t',
      integers([mesh.totalPoints, highest.reduce((sum, { total }) => sum + total, 0), 0], [3, 1]),
    );
    this.add(`${ZONE}/ZoneType`, 'ZoneType_t', characters('Unstructured'));
    this.add(`${ZONE}/GridCoordinates`, 'GridCoordinates_t');
    for (let axis = 0; axis < axes; axis++)
      this.add(
        `${ZONE}/GridCoordinates/Coordinate${'XYZ'[axis]}`,
        'DataArray_t',
        this.onPoints((point) => mesh.coordinates[3 * point + axis]!),
      );
    const lower = [taggedFaces(mesh), ...(mesh.dimension > 1 ? thinElements(mesh) : [])];
    // Sections take their names first, since SU2 makes its markers of those.
    const sorted = [mesh, ...lower.filter(({ dimension }) => dimension > 0)].map((elements) => {
      const { blocks, places } = elements === mesh ? cells : sortIntoBlocks(mesh, elements);
      const first = this.firstElement;
      return { elements, blocks, places, first, groups: this.addSections(elements, blocks) };
    });
    for (const { elements, blocks, places, first, groups } of sorted) {
      for (const [group, selection] of groups) {
        const own = blocks.filter((block) => block.group === group);
        const isRun =
          own.length > 0 &&
          own.at(-1)!.first + own.at(-1)!.total - own[0]!.first === selection.total &&
          own.reduce((sum, { total }) => sum + total, 0) === selection.total;
        const range = isRun && integers([first + own[0]!.first, first + own[0]!.first + selection.total - 1], [2, 1]);
        const isBoundary = elements !== mesh && elements.dimension === mesh.dimension - 1;
        this.addGroup(
          group,
          isBoundary,
          range || valuesOf('int32', [selection], (element) => first + places[element]!),
        );
      }
    }
    for (const [group, selection] of pointsByGroup(
      mesh,
      lower.filter(({ dimension }) => dimension === 0),
    ))
      this.addGroup(
        group,
        true,
        valuesOf('int32', [selection], (point) => point + 1),
      );
    this.addFields(highest);
    if (mixed)
      mesh.onNote?.(
        remark(
          'cells-as-faces',
          'CGNS has cells of one dimension, so other programs take shells and beams for faces and edges.',
        ),
      );
    return [encodeHdf5(mesh.communicator, this.objects)];
  }

  private add(path: string, label: string, array?: SharedArray): void {
    const name = path.slice(path.lastIndexOf('/') + 1);
    this.objects.push({
      path,
      attributes: { name: [name, 33], label: [label, 33], type: [array ? DATA_TYPES[array.type] : 'MT', 3], flags: 1 },
    });
    if (array !== undefined) this.objects.push({ path: `${path}/ data`, array });
  }

  private addRoot(): void {
    this.objects.push(
      {
        path: '/',
        attributes: { name: ['HDF5 MotherNode', 33], label: ['Root Node of HDF5 File', 33], type: ['MT', 3] },
      },
      { path: '/ format', array: characters('IEEE_LITTLE_32\0') },
      { path: '/ hdf5version', array: characters('HDF5 Version 1.8'.padEnd(33, '\0')) },
    );
    this.add('/CGNSLibraryVersion', 'CGNSLibraryVersion_t', {
      type: 'float32',
      shape: [1],
      parts: [bytesOf(Float32Array.of(VERSION))],
    });
  }

  private onPoints(valueAt: (point: number) => number): SharedArray {
    return {
      type: 'float64',
      shape: [this.mesh.totalPoints],
      parts: [share('float64', this.mesh.pointCount, valueAt)],
    };
  }

  /** A section for each block. Returns the members of each group. Collective. */
  private addSections(elements: Elements, blocks: readonly Block[]): ReturnType<typeof elementsByGroup> {
    const { mesh, types } = this;
    const groups = elementsByGroup(mesh, elements);
    for (const block of blocks) {
      const { group, shape, total } = block;
      const { name, dimension } = SHAPES[shape]!;
      const wanted =
        group === undefined
          ? name
          : groups.get(group)!.total === total
            ? group.name
            : `${group.name.slice(0, 23)}_${name}`;
      const path = `${ZONE}/${this.inZone.claim(plain(wanted))}`;
      const nodes = mesh.nodeCount(shape);
      this.add(path, 'Elements_t', integers([types.numbers[shape]!, 0]));
      this.add(`${path}/ElementRange`, 'IndexRange_t', integers([this.firstElement, (this.firstElement += total) - 1]));
      this.add(`${path}/ElementConnectivity`, 'DataArray_t', {
        ...connectivityOf(elements, block, types.orders, nodes),
        shape: [total * nodes],
      });
      if (elements === mesh && dimension < mesh.dimension)
        this.add(`${path}/${OWN.cells}`, 'Descriptor_t', characters('Shells or beams'));
    }
    return groups;
  }

  /** A boundary condition or a subregion, in a family of the group's name. `members` is a list, or a range of two rows. */
  private addGroup(group: Group, isCondition: boolean, members: SharedArray): void {
    const { mesh, families } = this;
    const { name, tag, dimension } = group;
    if (!families.has(name)) {
      families.set(name, this.inBase.claim(plain(name)));
      mesh.noteRenamed([[name, families.get(name)!]]);
      this.add(`${BASE}/${families.get(name)}`, 'Family_t');
    }
    const family = families.get(name)!;
    const addOnce = (path: string, label: string, array?: SharedArray): void => {
      if (!this.made.has(path)) this.add(path, label, array);
      this.made.add(path);
    };
    if (isCondition) {
      addOnce(`${ZONE}/ZoneBC`, 'ZoneBC_t');
      addOnce(`${BASE}/${family}/FamilyBC`, 'FamilyBC_t', characters('UserDefined'));
    }
    const path = isCondition
      ? `${ZONE}/ZoneBC/${this.conditions.claim(family)}`
      : `${ZONE}/${this.inZone.claim(`${family.slice(0, 25)}_region`)}`;
    this.add(
      path,
      isCondition ? 'BC_t' : 'ZoneSubRegion_t',
      isCondition ? characters('FamilySpecified') : integers([dimension]),
    );
    const location = dimension === mesh.dimension ? 'CellCenter' : ['Vertex', 'EdgeCenter', 'FaceCenter'][dimension]!;
    this.add(`${path}/GridLocation`, 'GridLocation_t', characters(location));
    if (members.shape.length === 2) this.add(`${path}/PointRange`, 'IndexRange_t', members);
    else this.add(`${path}/PointList`, 'IndexArray_t', { ...members, shape: [members.shape[0]!, 1] });
    this.add(`${path}/FamilyName`, 'FamilyName_t', characters(family));
    this.add(`${path}/${OWN.tag}`, 'Descriptor_t', characters(String(tag)));
  }

  private addFields(highest: readonly Block[]): void {
    const { mesh } = this;
    const spell = (field: string, component: string): [string, string] => {
      const name = field + (/^\d/.test(component) ? `_${component}` : component.toUpperCase());
      return [name, plain(name)];
    };
    const [onPoints, onCells] = [mesh.pointFields, mesh.cellFields].map((columns) =>
      splitFields(mesh, columns, namesBeside('GridLocation', OWN.regions), spell),
    );
    const arrays = {
      Vertex: onPoints!.map(({ name, valueAt }) => [name, this.onPoints(valueAt)] as const),
      CellCenter: onCells!.map(({ name, valueAt }) => [name, valuesOf('float64', highest, valueAt)] as const),
    };
    // Viewers show no subregions.
    if (highest.some(({ group }) => group !== undefined))
      arrays.CellCenter.push([OWN.regions, valuesOf('int32', highest, (cell) => mesh.groupsAt(cell)[0]?.tag ?? 0)]);
    for (const [location, list] of Object.entries(arrays)) {
      if (list.length === 0) continue;
      const path = `${ZONE}/${location === 'Vertex' ? 'AtVertices' : 'AtCells'}`;
      this.add(path, 'FlowSolution_t');
      this.add(`${path}/GridLocation`, 'GridLocation_t', characters(location));
      for (const [name, array] of list) this.add(`${path}/${name}`, 'DataArray_t', array);
    }
    if (mesh.cells.mesh.mixed && onCells!.length > 0) {
      const what = named(
        'field',
        mesh.cellFields.map(({ name }) => name),
      );
      mesh.onNote?.(
        loss('field-dropped', `The format cgns has cells of one dimension, so shells and beams lack ${what}.`),
      );
    }
  }
}

/** A CGNS file of one unstructured zone. Collective. */
export const encodeCgns = (cells: CellMesh, options: WriteOptions): FilePart[] =>
  new CgnsWriter(
    new FlatMesh(
      cells,
      { ...options, quality: false },
      { name: 'cgns', lacks: ['periodic', 'sides', 'spans'], middles: 'all' },
    ),
  ).encode();
