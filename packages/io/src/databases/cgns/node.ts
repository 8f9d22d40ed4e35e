import { failIn, quoted, type Fail } from '../../read/mesh-format-error.js';
import { paddedText, type Hdf5File } from '../hdf5/hdf5-file.js';
import type { ModelBuilder } from '../model-builder.js';

const MAX_LINKS = 16;

/** meshio writes the nodes of a mesh of tets without their labels. */
const LABEL_BY_NAME: Readonly<Record<string, string>> = {
  Base: 'CGNSBase_t',
  Zone1: 'Zone_t',
  GridCoordinates: 'GridCoordinates_t',
  GridElements: 'Elements_t',
};

/** A node of a CGNS tree. In HDF5 it is a group, and the names of its own datasets start with a space. */
export class CgnsNode {
  private links: string[] | undefined;
  private nodes: CgnsNode[] | undefined;

  constructor(
    private readonly file: Hdf5File,
    private readonly model: ModelBuilder,
    private readonly path = '',
    readonly name = '',
    readonly label = '',
  ) {}

  readonly fail: Fail = (cause, remedy) =>
    failIn(this.file.file.name)(`in ${this.path.replace(/\p{C}/gu, '?') || '/'}, ${cause}`, remedy);

  get children(): readonly CgnsNode[] {
    return (this.nodes ??= this.linkNames()
      .filter((name) => !name.startsWith(' ') && this.file.isGroup(`${this.path}/${name}`))
      .map((name) => this.open(this.file, `${this.path}/${name}`, name, 0)));
  }

  all(label: string): CgnsNode[] {
    return this.children.filter((child) => child.label === label);
  }

  named(name: string): CgnsNode | undefined {
    return this.children.find((child) => child.name === name);
  }

  /** The numbers of a child that must be there. */
  numbersOf(name: string): Float64Array {
    return (this.named(name) ?? this.fail(`${quoted(name)} is missing`)).numbers();
  }

  /** Empty if it has no data. */
  numbers(): Float64Array {
    return this.linkNames().includes(' data') ? this.file.numbers(`${this.path}/ data`).values : new Float64Array(0);
  }

  text(): string {
    return this.linkNames().includes(' data') ? paddedText(this.file.bytes(`${this.path}/ data`)) : '';
  }

  /** Its data as rows of 32 characters. */
  names(): string[] {
    const bytes = this.linkNames().includes(' data') ? this.file.bytes(`${this.path}/ data`) : new Uint8Array(0);
    return Array.from({ length: bytes.length / 32 }, (_, row) => paddedText(bytes.subarray(32 * row, 32 * (row + 1))));
  }

  get holdsText(): boolean {
    return this.file.attribute(this.path, 'type') === 'C1';
  }

  /** Where its indices or values lie: 'Vertex', 'CellCenter', 'FaceCenter'... */
  get location(): string {
    return this.all('GridLocation_t')[0]?.text() ?? 'Vertex';
  }

  private linkNames(): string[] {
    return (this.links ??= this.file.namesIn(this.path || '/'));
  }

  /** The node at a path, or the one that it links to, which may be in another file. */
  private open(file: Hdf5File, path: string, name: string, links: number): CgnsNode {
    this.model.mesh.spend(100);
    const label = file.attribute(path, 'label');
    if (label || file.attribute(path, 'type') !== 'LK')
      return new CgnsNode(
        file,
        this.model,
        path,
        name,
        label ?? (Object.hasOwn(LABEL_BY_NAME, name) ? LABEL_BY_NAME[name] : ''),
      );
    if (links === MAX_LINKS) this.fail(`the link ${quoted(name)} leads in a circle`);
    const target = paddedText(file.bytes(`${path}/ path`));
    if (!file.namesIn(path).includes(' file')) return this.open(file, target, name, links + 1);
    const other = paddedText(file.bytes(`${path}/ file`));
    return this.open(
      this.model.openBeside(file.file, other) ??
        this.fail(`${quoted(name)} links to the file ${quoted(other)}, which is missing`, 'Put it beside this one'),
      target,
      name,
      links + 1,
    );
  }
}
