import type { CellType } from '../../cell-types/cell-type.js';
import { takeElements, takeNodes } from './bulk.js';
import { checkedDimension, elementType, readNode, type GmshFile } from './gmsh-file.js';
import { reversedType } from './reversed.js';

export interface Entities {
  /** The physical tags of each entity, by `entityKey`. A negative one takes the entity reversed. */
  readonly physicals: Map<number, number[]>;
  /** The tags of those that hold copies of another partition's cells. They are not listed with the others. */
  readonly ghosts: Set<number>;
  /** The numbers of those copies. */
  readonly ghostLabels: Set<number>;
}

/** A run of elements in the table of their dimension, all in the same physical groups. */
export interface ElementBlock {
  readonly tags: readonly number[];
  readonly dimension: number;
  readonly start: number;
  readonly count: number;
}

const entityKey = (dimension: number, tag: number): number => 4 * tag + dimension;

function readTags({ fields }: GmshFile, what: string): number[] {
  return Array.from({ length: fields.count(what, 1) }, () => fields.int('a tag'));
}

export function readEntities(file: GmshFile, { physicals, ghosts }: Entities, partitioned: boolean): void {
  const { fields } = file;
  if (partitioned) {
    fields.size('the number of partitions');
    for (let left = fields.count('ghost entities', 2); left > 0; left--) {
      ghosts.add(fields.int('an entity number'));
      fields.int('a partition');
    }
  }
  const counts = ['points', 'curves', 'surfaces', 'volumes'].map((what) => fields.count(what, 5));
  counts.forEach((count, dimension) => {
    for (let entity = 0; entity < count; entity++) {
      const tag = fields.int('an entity number');
      let parentDimension = dimension;
      if (partitioned) {
        parentDimension = fields.int('a dimension');
        fields.int('an entity number');
        readTags(file, 'partitions');
      }
      for (let left = dimension === 0 && file.version > 4 ? 3 : 6; left > 0; left--) fields.real('a coordinate');
      const tags = new Set(readTags(file, 'physical tags'));
      // A cut between partitions carries the tags of what it cuts, which are no groups of its own dimension.
      physicals.set(entityKey(dimension, tag), parentDimension === dimension ? [...tags] : []);
      if (dimension > 0) readTags(file, 'bounding entities');
    }
  });
}

/** Returns the number of blocks. */
function readSectionHead(file: GmshFile, what: string, fieldsEach: number): number {
  const { fields } = file;
  const blocks = fields.count('blocks', 4);
  const count = fields.count(what, fieldsEach);
  if (what === 'nodes') file.mesh.reserveVertices(count);
  if (file.version > 4) {
    fields.size('the lowest number');
    fields.size('the highest number');
  }
  return blocks;
}

/** Version 4.1 swapped these two. */
function readEntityOfBlock(file: GmshFile): [dimension: number, tag: number] {
  const [first, second] = [file.fields.int('an entity'), file.fields.int('an entity')];
  return file.version > 4 ? [checkedDimension(file, first), second] : [checkedDimension(file, second), first];
}

export function readNodes4(file: GmshFile): void {
  const { fields } = file;
  for (let blocks = readSectionHead(file, 'nodes', 4); blocks > 0; blocks--) {
    const [dimension] = readEntityOfBlock(file);
    const parameters = fields.int('0 or 1') === 0 ? 0 : dimension;
    const count = fields.count('nodes', 4);
    if (parameters === 0 && takeNodes(file, count)) continue;
    if (file.version > 4) {
      const labels = new Float64Array(count);
      for (let node = 0; node < count; node++) labels[node] = fields.size('a node number');
      for (let node = 0; node < count; node++) readNode(file, labels[node]!, parameters);
    } else {
      for (let node = 0; node < count; node++) readNode(file, fields.int('a node number'), parameters);
    }
  }
}

/** How a block is read for the groups that take it as it is, and for those that take it reversed. */
function readingsOf(type: CellType, tags: readonly number[], isCells: boolean): { type: CellType; tags: number[] }[] {
  const [along, against] = [tags.filter((tag) => tag >= 0), tags.filter((tag) => tag < 0).map(Math.abs)];
  const { dimension } = type.shape;
  if (against.length === 0 || dimension % 3 === 0 || (isCells && along.length > 0))
    return [{ type, tags: tags.map(Math.abs) }];
  return [...(along.length > 0 ? [{ type, tags: along }] : []), { type: reversedType(type), tags: against }];
}

function readRows({ fields, mesh, version }: GmshFile, type: CellType, count: number): void {
  const wide = version > 4;
  for (let element = 0; element < count; element++) {
    const label = wide ? fields.size('an element number') : fields.int('an element number');
    for (let node = 0; node < type.nodes; node++)
      mesh.nodes[node] = mesh.vertexOf(wide ? fields.size('a node number') : fields.int('a node number'), label);
    mesh.addElement(type, label);
  }
}

export function readElements4(file: GmshFile, entities: Entities, blocks: ElementBlock[]): void {
  const { fields, mesh, earlier, scanner } = file;
  const { physicals, ghosts, ghostLabels } = entities;
  const readLabel = (what: string): number => (file.version > 4 ? fields.size(what) : fields.int(what));
  let highest = 0;
  for (const key of physicals.keys()) highest = Math.max(highest, key & 3);
  for (let left = readSectionHead(file, 'elements', 2); left > 0; left--) {
    const [entityDimension, tag] = readEntityOfBlock(file);
    const physical = physicals.get(entityKey(entityDimension, tag));
    const listed = elementType(file, fields.int('an element type'));
    const count = fields.count('elements', 1 + listed.nodes);
    if (physical === undefined && ghosts.has(tag)) {
      for (let element = 0; element < count; element++) {
        ghostLabels.add(readLabel('an element number'));
        for (let node = 0; node < listed.nodes; node++) readLabel('a node number');
      }
      continue;
    }
    const { dimension } = listed.shape;
    const table = mesh.tables[dimension]!;
    const rows = scanner.at;
    for (const { type, tags } of readingsOf(listed, physical ?? [], dimension === highest)) {
      const start = table.count;
      scanner.at = rows;
      table.reserve(count, type);
      if (earlier === undefined) readRows(file, type, count - takeElements(file, type, count));
      for (let element = 0; earlier !== undefined && element < count; element++) {
        readRows(file, type, 1);
        const known = earlier.takeBack(dimension);
        if (known >= 0) blocks.push({ tags, dimension, start: known, count: 1 });
      }
      blocks.push({ tags, dimension, start, count: table.count - start });
    }
  }
}

export function groupBlocks({ mesh, points }: GmshFile, blocks: readonly ElementBlock[]): void {
  for (const { tags, dimension, start, count } of blocks) {
    for (const tag of tags) {
      if (tag === 0) continue;
      if (dimension === 0) points.add(tag, start);
      mesh.spend(count);
      mesh.group(dimension, tag).elements.pushRange(start, count);
    }
  }
}
