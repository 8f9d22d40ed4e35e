import { counted } from '../../notes.js';
import { takeElements, takeNodes } from './bulk.js';
import { checkedDimension, elementType, readNode, type GmshFile } from './gmsh-file.js';

export interface Entities {
  /** The physical tags of each entity, by `entityKey`. */
  readonly physicals: Map<number, number[]>;
  /** The tags of those that hold copies of another partition's cells. They are not listed with the others. */
  readonly ghosts: Set<number>;
}

/** A run of elements in the table of their dimension, all on one entity. */
export interface ElementBlock {
  readonly entity: number;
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
      // A minus sign only reverses the entity.
      const tags = new Set(readTags(file, 'physical tags').map(Math.abs));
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

export function readElements4(file: GmshFile, { physicals, ghosts }: Entities, blocks: ElementBlock[]): void {
  const { fields, mesh, earlier } = file;
  const wide = file.version > 4;
  for (let left = readSectionHead(file, 'elements', 2); left > 0; left--) {
    const [entityDimension, tag] = readEntityOfBlock(file);
    const entity = entityKey(entityDimension, tag);
    const type = elementType(file, fields.int('an element type'));
    const count = fields.count('elements', 1 + type.nodes);
    const { dimension } = type.shape;
    const table = mesh.tables[dimension]!;
    if (ghosts.has(tag) && !physicals.has(entity)) {
      for (let i = count * (1 + type.nodes); i > 0; i--) void (wide ? fields.size('a number') : fields.int('a number'));
      file.notes.add(
        'remark',
        'ghost-cells',
        `the ghost layer of ${counted(count, 'cell')} belongs to other partitions, and is left out`,
      );
      continue;
    }
    const start = table.count;
    table.reserve(count, type);
    for (let element = earlier ? 0 : takeElements(file, type, count); element < count; element++) {
      const label = wide ? fields.size('an element number') : fields.int('an element number');
      for (let node = 0; node < type.nodes; node++) {
        mesh.nodes[node] = mesh.vertexOf(wide ? fields.size('a node number') : fields.int('a node number'), label);
      }
      mesh.addElement(type, label);
      const known = earlier?.takeBack(dimension) ?? -1;
      if (known >= 0) blocks.push({ entity, dimension, start: known, count: 1 });
    }
    blocks.push({ entity, dimension, start, count: table.count - start });
  }
}

export function groupBlocks({ mesh }: GmshFile, blocks: readonly ElementBlock[], { physicals }: Entities): void {
  for (const { entity, dimension, start, count } of blocks) {
    for (const tag of physicals.get(entity) ?? []) {
      if (tag === 0) continue;
      mesh.spend(count);
      mesh.group(dimension, tag).elements.pushRange(start, count);
    }
  }
}
