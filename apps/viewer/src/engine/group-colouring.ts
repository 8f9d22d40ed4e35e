// Groups may overlap, and lie inside a solid. So each counts all its members, a member takes the colour of its
// smallest group that is switched on, and a solid turns see-through around them.
import { isRegion, pointAndEdgeGroups, SHAPES, type CellMesh, type Group } from '@coppice/facade/browser';
import type { Colourer, Colouring, Dots } from './colouring.js';
import { distinctColour, NEUTRAL } from './palette.js';
import type { LegendEntry } from './protocol.js';

/** Groups whose members are of one kind. */
interface Family {
  readonly id: string;
  readonly label: string;
  readonly noun: string;
  readonly groups: readonly Group[];
  readonly paint: (cells: CellMesh, key: Key) => Omit<Colouring, 'legend'>;
}

const NO_GROUP = -1;
/** In place of a colour. */
const OFF = -1;

/** The legend of some groups, and the colours that follow from it. */
class Key {
  private readonly entries: Map<Group | undefined, { -readonly [name in keyof LegendEntry]: LegendEntry[name] }>;
  private readonly hidden: ReadonlySet<number>;

  /** With `alone`, one group of the family is shown, and the members of no group are not. */
  constructor(
    groups: readonly Group[],
    readonly alone: Group | undefined,
    hidden: readonly number[],
  ) {
    this.hidden = new Set(hidden);
    this.entries = new Map(alone ? [] : [[undefined, { key: NO_GROUP, label: 'no group', colour: NEUTRAL, count: 0 }]]);
    groups.forEach((group, key) => {
      const label = group.name === `${group.tag}` ? group.name : `${group.name} (${group.tag})`;
      if (group === (alone ?? group)) this.entries.set(group, { key, label, colour: distinctColour(key), count: 0 });
    });
  }

  get legend(): LegendEntry[] {
    return [...this.entries.values()].filter(({ key, count }) => key !== NO_GROUP || count > 0);
  }

  /** Counts members that are in these groups. All must be counted before a colour is asked for. */
  count(groups: readonly Group[], members: number = 1): void {
    for (const group of groups.length > 0 ? groups : [undefined]) {
      const entry = this.entries.get(group);
      if (entry !== undefined) entry.count += members;
    }
  }

  colourOf(groups: readonly Group[]): number {
    let smallest: LegendEntry | undefined;
    for (const group of groups.length > 0 ? groups : [undefined]) {
      const entry = this.entries.get(group);
      if (entry && !this.hidden.has(entry.key) && entry.count < (smallest?.count ?? Infinity)) smallest = entry;
    }
    return smallest?.colour ?? OFF;
  }
}

const neutral = (): number => NEUTRAL;

function paintRegions(cells: CellMesh, key: Key): Omit<Colouring, 'legend'> {
  cells.forEachCell((cell) => key.count(cell.groups));
  const colours = new Int32Array(cells.cellCount);
  cells.forEachCell((cell) => void (colours[cell.index] = key.colourOf(cell.groups)));
  const shown = Uint8Array.from(colours, (colour) => Number(colour !== OFF));
  const colourOf = (cell: number): number => (shown[cell] ? colours[cell]! : NEUTRAL);
  if (key.alone === undefined) return { shown, colourOf };
  return cells.mesh.dimension < 3 ? { colourOf } : { colourOf: neutral, members: { cells: shown, colourOf } };
}

/** The faces on the boundary and in groups: those of solids, the edges of a surface, or the ends of a line. */
function paintFaces(cells: CellMesh, key: Key): Omit<Colouring, 'legend'> {
  const { dimension } = cells.mesh;
  const shapes = cells.shapeIds();
  const faces = new Uint8Array(cells.cellCount);
  const groupsOf = new Map<number, readonly Group[]>();
  cells.forEachBoundaryFace(
    ({ cell, cellFace, groups }) => {
      if (SHAPES[shapes[cell]!]!.dimension < dimension) return;
      groupsOf.set(8 * cell + cellFace, groups);
      key.count(groups);
    },
    { taggedInner: true },
  );
  for (const [side, groups] of groupsOf) if (key.colourOf(groups) !== OFF) faces[side >> 3]! |= 1 << (side & 7);
  const colourOf = (cell: number, face: number): number => key.colourOf(groupsOf.get(8 * cell + face)!);
  if (dimension === 3) return { colourOf: neutral, members: { faces, colourOf } };

  const dots: Dots = { places: [], colours: [] };
  cells.forEachCell((cell) => {
    if (faces[cell.index] === 0) return;
    SHAPES[cell.shapeId]!.faces.forEach((corners, face) => {
      for (const corner of (faces[cell.index]! >> face) & 1 ? corners : []) {
        dots.places.push(...cell.corners.subarray(3 * corner, 3 * corner + 3));
        dots.colours.push(colourOf(cell.index, face));
      }
    });
  });
  return { colourOf: neutral, members: dimension === 2 ? { edges: dots } : { points: dots } };
}

const paintThin =
  (dimension: 0 | 1): Family['paint'] =>
  (cells, key) => {
    const points = cells.points();
    const coordinates = points.coordinates();
    const groups = [...pointAndEdgeGroups(points)].filter(([group]) => group.dimension === dimension);
    const dots: Dots = { places: [], colours: [] };
    // What is drawn last lies on top.
    for (const [group, nodes] of groups.toSorted(([, a], [, b]) => b.length - a.length)) {
      key.count([group], nodes.length / (dimension + 1));
      const colour = key.colourOf([group]);
      for (const node of colour === OFF ? [] : nodes) {
        dots.places.push(...coordinates.subarray(3 * node, 3 * node + 3));
        dots.colours.push(colour);
      }
    }
    return { colourOf: neutral, members: dimension === 1 ? { edges: dots } : { points: dots } };
  };

function familiesOf({ mesh: { groups, dimension } }: CellMesh): Family[] {
  const nouns = ['points', 'edges', 'faces'];
  const below = (own: number): Group[] =>
    groups.filter((group) => group.dimension === own && !isRegion(group, dimension));
  const regions = groups.filter((group) => isRegion(group, dimension));
  const sides = { noun: nouns[dimension - 1]!, groups: below(dimension - 1), paint: paintFaces };
  const thin = ([1, 0] as const).filter((own) => own < dimension - 1);
  return [
    { id: 'tag', label: 'Tag: region', noun: 'cells', groups: regions, paint: paintRegions },
    { id: 'boundary', label: 'Tag: boundary', ...sides },
    ...thin.map((own) => {
      const noun = nouns[own]!;
      return { id: noun, label: `Tag: ${noun}`, noun, groups: below(own), paint: paintThin(own) };
    }),
  ].filter((family) => family.id === 'tag' || family.groups.length > 0);
}

/** A colouring for each kind of group, and one for each group alone. */
export function groupColourers(cells: CellMesh): { together: Colourer[]; alone: Colourer[] } {
  const colourer = ({ groups, paint }: Family, id: string, label: string, alone?: Group): Colourer => ({
    id,
    label,
    paint(hidden) {
      const key = new Key(groups, alone, hidden);
      return { ...paint(cells, key), legend: { title: label, entries: key.legend } };
    },
  });
  const families = familiesOf(cells);
  return {
    together: families.map((family) => colourer(family, family.id, family.label)),
    alone: families.flatMap((family) =>
      family.groups.map((group, index) => {
        const label = `Group: ${group.name} (${group.side ? `${group.side} side` : family.noun})`;
        return colourer(family, `${family.id} ${index}`, label, group);
      }),
    ),
  };
}
