import { takeElements, takeNodes } from './bulk.js';
import { checkedDimension, elementType, readNode, type GmshFile } from './gmsh-file.js';

/** The physical tags of each entity, by `entityKey`. */
export type Physicals = Map<number, number[]>;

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

export function readEntities(file: GmshFile, physicals: Physicals, partitioned: boolean): void {
  const { fields } = file;
  if (partitioned) {
    fields.size('the number of partitions');
    for (let left = 2 * fields.count('ghost entities', 2); left > 0; left--) fields.int('a tag');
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
      if (parentDimension === dimension) physicals.set(entityKey(dimension, tag), [...tags]);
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

export function readElements4(file: GmshFile, blocks: ElementBlock[]): void {
  const { fields, mesh } = file;
  const wide = file.version > 4;
  for (let left = readSectionHead(file, 'elements', 2); left > 0; left--) {
    const entity = entityKey(...readEntityOfBlock(file));
    const type = elementType(file, fields.int('an element type'));
    const count = fields.count('elements', 1 + type.nodes);
    const { dimension } = type.shape;
    const table = mesh.tables[dimension]!;
    blocks.push({ entity, dimension, start: table.count, count });
    table.reserve(count, type);
    for (let element = takeElements(file, type, count); element < count; element++) {
      const label = wide ? fields.size('an element number') : fields.int('an element number');
      for (let node = 0; node < type.nodes; node++) {
        mesh.nodes[node] = mesh.vertexOf(wide ? fields.size('a node number') : fields.int('a node number'), label);
      }
      mesh.addElement(type, label);
    }
  }
}

export function groupBlocks({ mesh }: GmshFile, blocks: readonly ElementBlock[], physicals: Physicals): void {
  for (const { entity, dimension, start, count } of blocks) {
    for (const tag of physicals.get(entity) ?? []) {
      if (tag === 0) continue;
      mesh.spend(count);
      mesh.group(dimension, tag).elements.pushRange(start, count);
    }
  }
}
