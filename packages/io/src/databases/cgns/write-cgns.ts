import { entryOf, type CellMesh, type Group } from '@coppice/kernel';
import { SHAPES } from '@coppice/scheme';
import { loss, named, remark } from '../../notes.js';
import { elementTypes, type ElementTypes } from '../../write/flat/element-types.js';
import { taggedFaces } from '../../write/flat/faces.js';
import { FlatMesh, type Elements } from '../../write/flat/flat-mesh.js';
import { elementsByGroup } from '../../write/flat/selections.js';
import type { FilePart, WriteOptions } from '../../write/mesh-writer.js';
import { DistinctNames } from '../../write/names.js';
import { axesInUse, checkCounts, nodeSetsOf, sortIntoBlocks, type Block, type Blocks } from '../blocks.js';
import { splitFields } from '../components.js';
import { encodeHdf5, type Hdf5Object } from '../hdf5/encode-hdf5.js';
import { characters, connectivityOf, integers, onPoints, valuesOf, type SharedArray } from '../shared-array.js';
import { CGNS_TYPE_OF_SHAPE, CGNS_TYPES, OWN } from './element-types.js';
import { nodeObjects, rootObjects } from './encode-nodes.js';

/** No section is mixed, so the file means the same to CGNS 3 and 4. */
const VERSION = 3.3;
const [BASE, ZONE] = ['/Base', '/Base/Zone'];
/** By dimension, below that of the cells. */
const LOCATIONS = ['Vertex', 'EdgeCenter', 'FaceCenter'];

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

/** Tells what becomes of shells and beams beside higher cells. Collective. */
function noteLowerCells(mesh: FlatMesh): void {
  const cause = 'The format cgns has cells of one dimension';
  mesh.onNote?.(remark('cells-as-faces', `${cause}, so other programs take shells and beams for faces and edges.`));
  const isLower = (cell: number): boolean => SHAPES[mesh.shapeAt(cell)]!.dimension < mesh.dimension;
  const flags = Float64Array.from(mesh.cellFields, ({ values, components }) =>
    Number(values.some((value, at) => !Number.isNaN(value) && isLower(Math.floor(at / components)))),
  );
  const isLost = mesh.communicator.allReduce(flags, 'max');
  const names = mesh.cellFields.flatMap(({ name }, i) => (isLost[i] ? [name] : []));
  if (names.length > 0)
    mesh.onNote?.(loss('field-dropped', `${cause}, so shells and beams lack ${named('field', names)}.`));
}

class CgnsWriter {
  /** By path. */
  private readonly nodes = new Map<string, Hdf5Object[]>();
  private readonly types: ElementTypes;
  private readonly inZone = namesBeside('ZoneType', 'GridCoordinates', 'ZoneBC', 'AtVertices', 'AtCells');
  private readonly inBase = namesBeside('Zone', OWN.file);
  private readonly conditions = namesBeside();
  private readonly families = new Map<string, string>();
  /** Of the next section. */
  private firstElement = 1;

  constructor(private readonly mesh: FlatMesh) {
    checkCounts(mesh);
    this.types = elementTypes(mesh, CGNS_TYPES, CGNS_TYPE_OF_SHAPE);
  }

  encode(): FilePart[] {
    const { mesh } = this;
    const { data, mixed } = mesh.cells.mesh;
    const cells = sortIntoBlocks(mesh, mesh);
    const highest = cells.blocks.filter(({ shape }) => SHAPES[shape]!.dimension === mesh.dimension);
    const axes = axesInUse(mesh);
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
        onPoints(mesh, (point) => mesh.coordinates[3 * point + axis]!),
      );
    const faces = taggedFaces(mesh);
    // Sections take their names first, since SU2 makes its markers of those.
    const regions = this.addSections(mesh, cells);
    const boundaries = mesh.dimension === 1 ? [] : this.addSections(faces, sortIntoBlocks(mesh, faces));
    for (const [group, members] of regions) this.addSubregion(group, members);
    for (const [group, members] of boundaries) this.addCondition(group, LOCATIONS[group.dimension]!, members);
    for (const [group, points] of nodeSetsOf(mesh, faces))
      this.addCondition(
        group,
        'Vertex',
        valuesOf('int32', [points], (point) => point + 1),
      );
    this.addFields(highest);
    if (mixed) noteLowerCells(mesh);
    return [encodeHdf5(mesh.communicator, [rootObjects(VERSION), ...this.nodes.values()].flat())];
  }

  /** Adds a node, unless it is there. */
  private add(path: string, label: string, array?: SharedArray): void {
    if (!this.nodes.has(path)) this.nodes.set(path, nodeObjects(path, label, array));
  }

  /** A section for each block. Returns the elements of each group: a list, or a range of two rows. Collective. */
  private addSections(elements: Elements, { blocks, places }: Blocks): [Group, SharedArray][] {
    const { mesh, types, firstElement } = this;
    const groups = elementsByGroup(mesh, elements);
    const runs = new Map<Group | undefined, { start: number; end: number }>();
    for (const block of blocks) {
      const { group, shape, total } = block;
      const { name, dimension } = SHAPES[shape]!;
      const isWhole = group !== undefined && groups.get(group)!.total === total;
      const wanted = isWhole ? group.name : group ? `${group.name.slice(0, 23)}_${name}` : name;
      const path = `${ZONE}/${this.inZone.claim(plain(wanted))}`;
      const [nodes, start] = [mesh.nodeCount(shape), this.firstElement];
      const connectivity = connectivityOf(elements, block, types.orders, nodes);
      entryOf(runs, group, () => ({ start, end: 0 })).end = this.firstElement += total;
      this.add(path, 'Elements_t', integers([types.numbers[shape]!, 0]));
      this.add(`${path}/ElementRange`, 'IndexRange_t', integers([start, start + total - 1]));
      this.add(`${path}/ElementConnectivity`, 'DataArray_t', { ...connectivity, shape: [total * nodes] });
      if (elements === mesh && dimension < mesh.dimension)
        this.add(`${path}/${OWN.cells}`, 'Descriptor_t', characters('Shells or beams'));
    }
    return Array.from(groups, ([group, selection]) => {
      const { start = 0, end = 0 } = runs.get(group) ?? {};
      if (end - start === selection.total) return [group, integers([start, end - 1], [2, 1])];
      return [group, valuesOf('int32', [selection], (element) => firstElement + places[element]!)];
    });
  }

  /** Groups of one name share a family. */
  private familyOf({ name }: Group): string {
    return entryOf(this.families, name, () => {
      const family = this.inBase.claim(plain(name));
      this.mesh.noteRenamed([[name, family]]);
      this.add(`${BASE}/${family}`, 'Family_t');
      return family;
    });
  }

  private addSubregion(group: Group, members: SharedArray): void {
    const { dimension } = group;
    const path = `${ZONE}/${this.inZone.claim(`${this.familyOf(group).slice(0, 25)}_region`)}`;
    this.add(path, 'ZoneSubRegion_t', integers([dimension]));
    this.addMembers(path, group, dimension === this.mesh.dimension ? 'CellCenter' : LOCATIONS[dimension]!, members);
  }

  private addCondition(group: Group, location: string, members: SharedArray): void {
    const family = this.familyOf(group);
    const path = `${ZONE}/ZoneBC/${this.conditions.claim(family)}`;
    this.add(`${BASE}/${family}/FamilyBC`, 'FamilyBC_t', characters('UserDefined'));
    this.add(`${ZONE}/ZoneBC`, 'ZoneBC_t');
    this.add(path, 'BC_t', characters('FamilySpecified'));
    this.addMembers(path, group, location, members);
  }

  private addMembers(path: string, group: Group, location: string, members: SharedArray): void {
    this.add(`${path}/GridLocation`, 'GridLocation_t', characters(location));
    if (members.shape.length === 2) this.add(`${path}/PointRange`, 'IndexRange_t', members);
    else this.add(`${path}/PointList`, 'IndexArray_t', { ...members, shape: [members.shape[0]!, 1] });
    this.add(`${path}/FamilyName`, 'FamilyName_t', characters(this.familyOf(group)));
    this.add(`${path}/${OWN.tag}`, 'Descriptor_t', characters(String(group.tag)));
  }

  private addFields(highest: readonly Block[]): void {
    const { mesh } = this;
    const spell = (field: string, component: string): [string, string] => {
      const name = field + (/^\d/.test(component) ? `_${component}` : component.toUpperCase());
      return [name, plain(name)];
    };
    const [ofPoints, ofCells] = [mesh.pointFields, mesh.cellFields].map((columns) =>
      splitFields(mesh, columns, namesBeside('GridLocation', OWN.regions), spell),
    );
    const arrays = {
      Vertex: ofPoints!.map(({ name, valueAt }) => [name, onPoints(mesh, valueAt)] as const),
      CellCenter: ofCells!.map(({ name, valueAt }) => [name, valuesOf('float64', highest, valueAt)] as const),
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
