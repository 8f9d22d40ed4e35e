import { counted } from '../../notes.js';
import { product } from '../hdf5/hdf5-file.js';
import { dimensionOf, NO_ELEMENT, type GroupHead, type ModelBuilder } from '../model-builder.js';
import { placeIn, StructuredBlock } from '../structured.js';
import { NGON, OWN } from './element-types.js';
import type { CgnsNode } from './node.js';
import { Sections } from './sections.js';
import { eachIn, rangesOf, withoutRind, type Range, type Zone } from './zone.js';

/** What all zones of a base have in common. */
export interface Base {
  readonly zoneCount: number;
  readonly isOurs: boolean;
  readonly isVersion30: boolean;
}

const headNamed = (name: string): GroupHead => ({ key: name, name });

/** The groups that a zone or a part of it is in by its families. */
const familiesOf = ({ children }: CgnsNode): GroupHead[] =>
  children
    .filter(({ label }) => label.endsWith('FamilyName_t'))
    .map((family) => family.text().replace(/^.*\//, ''))
    .filter((name) => name !== '' && name !== 'Unspecified')
    .map(headNamed);

/** Reads the cells, groups and fields of one zone. */
export class ZoneReader {
  private readonly block: StructuredBlock | undefined;
  private readonly sections: Sections | undefined;
  /** In the order of the values at cell centres. */
  private readonly cells: Int32Array;
  /** The elements that a boundary condition or a subregion has. */
  private readonly grouped = new Set<number>();

  constructor(
    private readonly zone: Zone,
    private readonly vertices: Int32Array,
    private readonly base: Base,
    private readonly model: ModelBuilder,
  ) {
    if (zone.isStructured) this.cells = (this.block = new StructuredBlock(model, zone.sizes, vertices)).cells;
    else {
      const { all } = (this.sections = new Sections(zone.node, vertices, model, base.isVersion30));
      const elements = new Int32Array(all.reduce((sum, section) => sum + section.elements.length, 0));
      all.reduce((at, section) => (elements.set(section.elements, at), at + section.elements.length), 0);
      const highest = elements.reduce(
        (most, each) => (each === NO_ELEMENT ? most : Math.max(most, dimensionOf(each))),
        0,
      );
      this.cells = elements.filter((each) => each !== NO_ELEMENT && dimensionOf(each) === highest);
    }
  }

  readGroups(): void {
    const { model, base, cells } = this;
    const { node } = this.zone;
    for (const head of [...familiesOf(node), ...(base.zoneCount > 1 ? [headNamed(node.name)] : [])])
      model.addToGroup(head, cells);
    for (const part of node.all('ZoneSubRegion_t')) {
      // One that only points to a boundary condition or a connection has no members of its own.
      if (part.named('BCRegionName') === undefined && part.named('GridConnectivityRegionName') === undefined)
        this.addPart(part);
      for (const { name } of part.all('DataArray_t'))
        model.notes.skip('field-dropped', 'field', name, ', as lying on a subregion');
    }
    for (const condition of node.all('ZoneBC_t').flatMap((list) => list.all('BC_t'))) this.addPart(condition);
    if (!base.isOurs) this.addSectionGroups();
  }

  /** Of the last time step. */
  readFields(): void {
    const { node } = this.zone;
    const pointers = node
      .all('ZoneIterativeData_t')
      .flatMap(({ children }) => children.filter(({ name }) => /^FlowSolution.*Pointers$/.test(name)));
    const steps = pointers.map((each) => each.names());
    const [earlier, last] = [new Set(steps.flat()), new Set(steps.map((names) => names.at(-1)))];
    const solutions = [...node.all('FlowSolution_t'), ...node.all('DiscreteData_t')];
    const kept = solutions.filter(({ name }) => last.has(name) || !earlier.has(name));
    const seen = new Set<string>();
    let hasEarlier = kept.length < solutions.length;
    // Solutions that have the same field are taken for steps, even if nothing says so.
    for (const solution of kept) {
      const { location } = solution;
      const ranges = rangesOf(solution, this.zone.sizes.length);
      const isPlain = location === 'Vertex' || location === 'CellCenter';
      const places = !isPlain
        ? undefined
        : ranges
          ? this.membersOf(solution, location, ranges)
          : location === 'Vertex'
            ? this.vertices
            : this.cells;
      const sizes =
        ranges || !this.block ? [places?.length ?? 0] : location === 'Vertex' ? this.zone.sizes : this.block.cellSizes;
      for (const array of solution.all('DataArray_t')) {
        if (this.base.isOurs && array.name === OWN.regions) continue;
        if (places === undefined || array.holdsText) {
          this.model.notes.skip('field-dropped', 'field', array.name, ', as no numbers on vertices or cells');
          continue;
        }
        hasEarlier ||= ranges === undefined && seen.has(`${location} ${array.name}`);
        seen.add(`${location} ${array.name}`);
        const values = withoutRind(solution, array.numbers(), sizes);
        if (values.length !== product(sizes))
          array.fail(`there are ${counted(values.length, 'value')}, and not ${product(sizes)}`);
        this.model.addValues(location === 'Vertex' ? 'points' : 'cells', array.name, places, values);
      }
    }
    if (hasEarlier)
      this.model.notes.add('loss', 'time-steps', 'of several solutions for a field, only the last is read');
  }

  /** The vertices or the elements in some ranges. In a structured zone, elements are cells. */
  private membersOf(owner: CgnsNode, location: string, ranges: readonly Range[]): number[] {
    const { zone, block, sections } = this;
    const cellAt = (index: readonly number[]): number =>
      index.every((each, axis) => each >= 1 && each <= block!.cellSizes[axis]!)
        ? block!.cells[
            placeIn(
              block!.cellSizes,
              index.map((each) => each - 1),
            )
          ]!
        : owner.fail(`the cell ${index.join(' ')} lies outside the zone`);
    const members = eachIn(ranges, (index) =>
      location === 'Vertex'
        ? this.vertices[zone.pointAt(index, owner)]!
        : sections
          ? sections.elementAt(index[0]!, owner)
          : cellAt(index),
    );
    this.model.mesh.spend(members.length);
    return members;
  }

  /** A boundary condition or a subregion makes a group of its own name, and joins those of its families. */
  private addPart(part: CgnsNode): void {
    const { model, block, zone } = this;
    const heads = this.base.isOurs
      ? [this.ownHead(part)]
      : [...familiesOf(part).filter(({ name }) => name !== part.name), headNamed(part.name)];
    const ranges = rangesOf(part, zone.sizes.length) ?? part.fail('there is neither a PointRange nor a PointList');
    const location =
      part.location === 'Vertex' && (part.named('ElementRange') ?? part.named('ElementList'))
        ? 'FaceCenter'
        : part.location;
    const isBox = part.named('PointRange') !== undefined;
    if (block !== undefined && (location === 'Vertex' ? isBox : location !== 'CellCenter')) {
      for (const range of ranges) {
        const [low, high] = location === 'Vertex' ? range : this.pointsOfFaces(range, location);
        for (const end of [low, high]) zone.pointAt(end, part);
        for (const head of heads)
          block.addToGroup(
            head,
            low.map((each) => each - 1),
            high.map((each) => each - 1),
          );
      }
      return;
    }
    const members = this.membersOf(part, location, ranges);
    for (const head of heads) model[location === 'Vertex' ? 'addVerticesToGroup' : 'addToGroup'](head, members);
    if (location !== 'Vertex' && !this.base.isOurs) for (const element of members) this.grouped.add(element);
  }

  private ownHead(part: CgnsNode): GroupHead {
    return {
      key: `${part.label} ${part.name}`,
      name: familiesOf(part)[0]?.name ?? part.name,
      tag: Number(part.named(OWN.tag)?.text()),
    };
  }

  /** Faces of a structured zone have the index of a point across them, and of a cell along them. */
  private pointsOfFaces([low, high]: Range, location: string): Range {
    const { sizes } = this.zone;
    const level = [...low.keys()].filter((axis) => low[axis] === high[axis]);
    const stated = 'IJK'.indexOf(location[0]!);
    const across =
      stated >= 0
        ? stated
        : (level.find((axis) => low[axis] === sizes[axis]) ??
          level.find((axis) => low[axis] === 1 && sizes[axis]! > 2) ??
          level[0]);
    // Some writers give points even so.
    return [low, high.map((each, axis) => (axis === across ? each : Math.min(each + 1, sizes[axis]!)))];
  }

  /** Many files have no other groups than their sections. One that says nothing new makes none. */
  private addSectionGroups(): void {
    const all = this.sections?.all ?? [];
    for (const { node, type, elements } of all) {
      const isWholeZone =
        this.base.zoneCount > 1 && elements.length === this.cells.length && elements[0] === this.cells[0];
      const isFaceList = type === NGON && elements.includes(NO_ELEMENT);
      if (!isWholeZone && !isFaceList && elements.some((element) => !this.grouped.has(element)))
        this.model.addToGroup(headNamed(node.name), elements);
    }
  }
}
