import { IntList } from '../build/lists.js';
import { quoted, type Fail } from '../mesh-format-error.js';
import type { Assembly, Numbering, Placed } from './assembly.js';
import type { Keyword } from './lines.js';
import type { Reference, SetLines } from './model.js';

type Kind = SetLines['kind'];

export interface NamedSet {
  readonly owner: Placed;
  readonly kind: Kind;
  readonly name: string;
  /** Marked by Abaqus/CAE as its own. */
  readonly internal: boolean;
  /** The cards that define it. */
  readonly keywords: Keyword[];
  /** Vertices of the mesh, or elements of the assembly. As in CalculiX, one that is listed twice counts twice. */
  readonly members: IntList;
}

/** Labels that name nothing are passed over, as Abaqus does in ranges. */
function addLabel(members: IntList, { index, first }: Numbering, label: number): void {
  const found = index.indexOf(label);
  if (found >= 0) members.push(first + found);
}

/** The node and element sets of all instances. Names are compared without case. */
export class Sets {
  readonly all: NamedSet[] = [];
  private readonly assembly: Assembly;
  private readonly instances: Map<string, Placed>;
  private readonly byOwner = new Map<Placed, Map<string, NamedSet>>();
  /** The instance that the top level means where it names none: the only one, if it has no elements of its own. */
  private readonly implied: Placed | undefined;

  /** The top level comes last in `placed`. */
  constructor(assembly: Assembly, placed: readonly Placed[]) {
    this.assembly = assembly;
    this.instances = new Map(placed.map((one) => [one.instance.name.toUpperCase(), one]));
    this.implied = placed.length === 2 && placed[1]!.element.index.labels.length === 0 ? placed[0] : undefined;
    for (const owner of placed) {
      this.byOwner.set(owner, new Map());
      const lines = owner.instance.scopes.flatMap((scope) => scope.sets);
      // As in CalculiX, the sets of *NODE and *ELEMENT come first, and a set takes what another holds at that line.
      const isListed = ({ keyword }: SetLines): number => Number(keyword.name.endsWith('SET'));
      const waiting: SetLines[] = [];
      for (const set of lines.toSorted((a, b) => isListed(a) - isListed(b))) {
        this.addLabels(owner, set);
        if (this.looksAhead(owner, set)) waiting.push(set);
        else this.addReferences(owner, set);
      }
      for (const set of waiting) this.addReferences(owner, set);
    }
  }

  /** The set that a reference names: `name`, or `instance.name`. */
  find(from: Placed, kind: Kind, reference: Reference): NamedSet | undefined {
    if (typeof reference === 'number') return undefined;
    const inside = (owner: Placed | undefined, name: string) =>
      this.byOwner.get(owner!)?.get(`${kind} ${name.toUpperCase()}`);
    return inside(from, reference) ?? inside(...this.split(reference)) ?? inside(this.implied, reference);
  }

  /** The members of a set, or the one node or element of a label. */
  membersOf(from: Placed, kind: Kind, reference: Reference, fail: Fail): Int32Array {
    const set = this.find(from, kind, reference);
    if (set !== undefined) return set.members.values.subarray(0, this.assembly.mesh.spend(set.members.length));
    const text = String(reference);
    const member = this.numbered(from, kind, text) ?? fail(`the ${kind} set ${quoted(text)} is not defined`);
    return member < 0 ? new Int32Array() : Int32Array.of(member);
  }

  /** The node or element that a number, or `instance.number`, names: -1 if there is none, and undefined for a name. */
  numbered(from: Placed, kind: Kind, text: string): number | undefined {
    const [owner, label] = /^\+?\d+$/.test(text) ? [from, text] : this.split(text);
    if (owner === undefined || !/^\+?\d+$/.test(label)) return undefined;
    const { index, first } = this.numbering(owner, kind);
    const found = index.indexOf(Number(label));
    return found < 0 ? -1 : first + found;
  }

  private split(reference: string): [Placed | undefined, string] {
    const dot = reference.lastIndexOf('.');
    return [dot > 0 ? this.instances.get(reference.slice(0, dot).toUpperCase()) : undefined, reference.slice(dot + 1)];
  }

  private numbering(owner: Placed, kind: Kind): Numbering {
    return (owner[kind].index.labels.length === 0 ? (this.implied ?? owner) : owner)[kind];
  }

  private sourceOf(owner: Placed, { keyword }: SetLines): Placed {
    const name = keyword.parameters.get('INSTANCE');
    if (!name) return owner;
    return this.instances.get(name.toUpperCase()) ?? keyword.fail(`the instance ${quoted(name)} is not defined`);
  }

  private addLabels(owner: Placed, lines: SetLines): void {
    const { kind, name, keyword } = lines;
    const { mesh } = this.assembly;
    const sets = this.byOwner.get(owner)!;
    const key = `${kind} ${name.toUpperCase()}`;
    if (!sets.has(key)) {
      sets.set(key, {
        owner,
        kind,
        name,
        internal: keyword.parameters.has('INTERNAL'),
        keywords: [],
        members: new IntList(),
      });
      this.all.push(sets.get(key)!);
    }
    const { members, keywords } = sets.get(key)!;
    keywords.push(keyword);
    const numbering = this.numbering(this.sourceOf(owner, lines), kind);
    mesh.spend(100 + lines.labels.length + lines.ranges.length);
    for (const label of lines.labels.view()) addLabel(members, numbering, label);
    const known = numbering.index.labels.view();
    for (const [first, last, step] of lines.ranges) {
      // A range may be far longer than the list of labels.
      if (mesh.spend(Math.min((last - first) / step, known.length)) < known.length) {
        for (let label = first; label <= last; label += step) addLabel(members, numbering, label);
      } else {
        for (const label of known) {
          if (label >= first && label <= last && (label - first) % step === 0) addLabel(members, numbering, label);
        }
      }
    }
  }

  /** Whether the lines name a set that is defined further down. */
  private looksAhead(owner: Placed, lines: SetLines): boolean {
    const source = this.sourceOf(owner, lines);
    const elements = lines.keyword.name === 'NSET' && lines.keyword.parameters.has('ELSET');
    return elements || lines.references.some((name) => this.find(source, lines.kind, name) === undefined);
  }

  private addReferences(owner: Placed, lines: SetLines): void {
    const { kind, keyword } = lines;
    const { members } = this.find(owner, kind, lines.name)!;
    const source = this.sourceOf(owner, lines);
    this.assembly.mesh.spend(lines.references.length);
    for (const reference of lines.references) {
      for (const member of this.membersOf(source, kind, reference, keyword.fail)) members.push(member);
    }
    const elements = keyword.name === 'NSET' ? keyword.parameters.get('ELSET') : undefined;
    const seen = new Set<number>();
    for (const element of elements ? this.membersOf(source, 'element', elements, keyword.fail) : []) {
      const vertices = this.assembly.verticesOf(element);
      this.assembly.mesh.spend(vertices.length);
      for (const vertex of vertices) if (vertex >= 0 && seen.size < seen.add(vertex).size) members.push(vertex);
    }
  }
}
