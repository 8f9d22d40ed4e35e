import { cellField, transfer, type CellField, type Field } from '@coppice/facade';
import type { CellMesh } from '@coppice/kernel';
import { InputError, SHAPES } from '@coppice/scheme';
import { onAllRanks } from './match/file-cells.js';
import { MISES } from './mises.js';
import type { ModelInput } from './model.js';
import { listed } from './words.js';

/** What a deck asks for, by the name that an .frd file gives it. */
const DECK_NAMES: Readonly<Record<string, string>> = {
  DISP: 'U',
  STRESS: 'S',
  TOSTRAIN: 'E',
  NDTEMP: 'NT',
  FLUX: 'HFL',
  FORC: 'RF',
  ERROR: 'ERR',
  PE: 'PEEQ',
};

/** A field, or one component of it. */
interface Part {
  readonly field: Field;
  readonly component?: number;
}

/** A field with one value in place of each cell's or node's components. */
function reduced(field: Field, valueAt: (first: number) => number): Field {
  const { components, values } = field;
  const length = values.length / components;
  return { ...field, components: 1, values: new Float64Array(length).map((_, row) => valueAt(row * components)) };
}

/** The length of a vector; a scalar stays as it is. */
function magnitudeOf(field: Field): Field {
  const { components, values } = field;
  if (components === 1) return field;
  return reduced(field, (first) => {
    let sum = 0;
    for (let i = 0; i < components; i++) sum += values[first + i]! ** 2;
    return Math.sqrt(sum);
  });
}

/** One number for each of these cells: a vector's length, and for values on nodes the mean at the corners. Collective. */
export function atCells(field: Field, cells: CellMesh): CellField {
  const scalar = magnitudeOf(field);
  const isThere = (scalar.nodes === undefined ? scalar.cells : scalar.nodes.cells) === cells;
  const moved = isThere ? scalar : transfer(scalar, scalar.nodes ? cells.points() : cells, { conservative: false });
  if (moved.nodes === undefined) return moved;
  const { cellStarts, cellNodes } = moved.nodes;
  return cellField(cells, field.name, ({ index, shapeId }) => {
    const count = SHAPES[shapeId]!.corners.length;
    let sum = 0;
    for (let corner = 0; corner < count; corner++) sum += moved.values[cellNodes[cellStarts[index]! + corner]!]!;
    return sum / count;
  });
}

/** The fields of a model, and their components, by the names that a user may type. */
export class NamedFields {
  private readonly parts = new Map<string, Part>();

  constructor(private readonly input: ModelInput) {
    const add = (name: string | undefined, part: Part): void => void (name && this.parts.set(name, part));
    // Later entries win: a field's own name over any other, and a result over the mesh's file.
    for (const field of input.fields) {
      const { name, components } = field;
      const own = input.attachments.findLast(({ fields }) => fields.includes(field))?.componentNames?.get(name);
      for (const base of [name.replace(/\W/g, '_'), own && DECK_NAMES[name]]) {
        add(base, { field });
        for (let component = 0; base && components > 1 && component < components; component++) {
          add(`${base}_${components <= 3 ? 'xyz'[component] : component}`, { field, component });
          add(own?.[component], { field, component });
        }
      }
    }
    for (const field of input.fields) add(field.name, { field });
  }

  /** Those that an expression can use. */
  get identifiers(): string[] {
    return [...this.parts.keys()].filter((name) => /^[a-z_]\w*$/i.test(name));
  }

  /** The field of that name, on the input's cells. Case counts only where it must. Collective. */
  get(name: string): Field {
    const alike = [...this.parts.keys()].filter((each) => each.toLowerCase() === name.toLowerCase());
    const { field, component } = this.parts.get(alike.length === 1 ? alike[0]! : name) ?? this.failMissing(name);
    const found = component === undefined ? field : reduced(field, (first) => field.values[first + component]!);
    return { ...found, name };
  }

  /** As `get`, for a field that must have a value everywhere. Collective. */
  getWhole(name: string): Field {
    const field = this.get(name);
    if (onAllRanks(this.input.cells.communicator, field.values.every(Number.isFinite))) return field;
    const remedy = 'Have the solver write it for the whole mesh, and see that the run did not diverge';
    throw new InputError(`The field "${name}" is missing or not finite in a part of ${this.input.path}. ${remedy}.`);
  }

  /**
   * As `getWhole`, for a field whose error is estimated. The von Mises stress has a kink where the stress passes through
   * 0, which would draw cells to where nothing breaks. Its square, the energy of distortion, is smooth, and stresses the peaks.
   */
  getGuide(name: string): Field {
    const field = this.getWhole(name);
    return name.toLowerCase() === MISES ? { ...field, values: field.values.map((value) => value * value) } : field;
  }

  private failMissing(name: string): never {
    const { path, attachments, fields } = this.input;
    const files = attachments.length === 0 ? [path] : attachments.map((each) => each.path);
    const hints = [
      fields.length > 0 ? `The fields are ${listed(fields.map((field) => field.name))}` : 'It holds no data',
      attachments.length === 0 && "Attach a solver's result with --data",
      name === MISES &&
        attachments.length > 0 &&
        'It comes from a stress tensor, which a deck asks for with *EL FILE and S',
      attachments.length > 0 &&
        attachments.every(({ format }) => format === 'su2-restart') &&
        "A restart may hold only the unknowns: give SU2's .vtu file as --data too",
    ];
    const subject = `${files.join(' and ')} ${files.length > 1 ? 'have' : 'has'}`;
    throw new InputError(`${subject} no field ${listed([name])}. ${hints.filter(Boolean).join('. ')}.`);
  }
}
