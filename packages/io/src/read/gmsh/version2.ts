import type { CellType } from '../../cell-types/cell-type.js';
import type { ElementTable } from '../build/element-table.js';
import { RealList } from '../build/lists.js';
import { ElementFinder } from './earlier-elements.js';
import { checkedDimension, elementType, readNode, type GmshFile } from './gmsh-file.js';

/** Counts stand on a line of text, also in binary files. */
function readCount({ scanner, fields }: GmshFile, what: string, fieldsEach: number): number {
  const count = fields.claim(scanner.integer(`the number of ${what}`), fieldsEach, what);
  if (fields.binary) scanner.skipLine();
  return count;
}

export function readNodes2(file: GmshFile, parametric: boolean): void {
  const { fields } = file;
  const count = readCount(file, 'nodes', 4);
  file.mesh.reserveVertices(count);
  for (let node = 0; node < count; node++) {
    readNode(file, fields.int('a node number'), 0);
    if (!parametric) continue;
    const dimension = checkedDimension(file, fields.int('a dimension'));
    fields.int('an entity number');
    for (let i = 0; i < dimension % 3; i++) fields.real('a parametric coordinate');
  }
}

/**
 * Version 2 lists an element once for each physical group that holds it. This finds the earlier listing. An element
 * that comes twice in one group is a fault of the mesh, and stays for the mesh check to report.
 */
class Repeats {
  private readonly table: ElementTable;
  private readonly first: number;
  private readonly most: number;
  private readonly physicals = new RealList();
  /** Absent while all elements are in one group. */
  private finder: ElementFinder | undefined;

  constructor(table: ElementTable, most: number) {
    this.table = table;
    this.first = table.count;
    this.most = most;
  }

  /** The index under which to keep the table's last element. */
  merge(element: number, physical: number): number {
    const { physicals, first } = this;
    if (this.finder === undefined && physicals.length > 0 && physical !== physicals.values[0]) {
      this.finder = new ElementFinder(this.table, this.most);
      for (let earlier = first; earlier < element; earlier++) this.finder.enter(earlier);
    }
    const earlier = this.finder?.enter(element) ?? element;
    if (earlier !== element && physicals.values[earlier - first] !== physical) {
      this.table.removeLast();
      return earlier;
    }
    physicals.push(physical);
    return element;
  }
}

export function readElements2(file: GmshFile): void {
  const { scanner, fields, mesh } = file;
  const count = readCount(file, 'elements', 2);
  const repeats = mesh.tables.map((table) => new Repeats(table, count));

  const readElement = (label: number, type: CellType, tags: number): void => {
    const physical = tags > 0 ? Math.abs(fields.int('a physical tag')) : 0;
    const entity = tags > 1 ? fields.int('a tag') : 0;
    for (let tag = 2; tag < tags; tag++) fields.int('a tag');
    for (let node = 0; node < type.nodes; node++) mesh.nodes[node] = mesh.vertexOf(fields.int('a node number'), label);
    const { dimension } = type.shape;
    const added = mesh.addElement(type, label);
    const earlier = file.earlier?.takeBack(dimension) ?? -1;
    const element = earlier >= 0 ? earlier : repeats[dimension]!.merge(added, physical);
    if (physical > 0) mesh.group(dimension, physical).elements.push(element);
    if (physical > 0 && dimension === 0) file.points.add(physical, entity);
  };

  for (let done = 0; done < count;) {
    if (fields.binary) {
      const type = elementType(file, fields.int('an element type'));
      const run = fields.int('the number of elements');
      const tags = fields.int('the number of tags');
      if (run < 0 || run > count - done) scanner.fail(`a block claims ${run} of the ${count - done} elements left`);
      for (let i = 0; i < run; i++) readElement(fields.int('an element number'), type, tags);
      done += run;
    } else {
      const label = scanner.integer('an element number');
      const type = elementType(file, scanner.integer('an element type'));
      // Version 1 has two tags and then the number of nodes, which can pass as a third.
      readElement(label, type, file.version === 1 ? 3 : scanner.integer('the number of tags'));
      done++;
    }
  }
}
