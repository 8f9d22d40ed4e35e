import type { CycleOptions } from '@coppice/facade';
import type { CellMesh, TransitionMesh } from '@coppice/kernel';
import {
  InputError,
  SHAPES,
  type Adjacency,
  type ElementScheme,
  type ShapeName,
  type TransitionScheme,
} from '@coppice/scheme';
import { leadingFormat, takesAnyCells } from './formats/formats.js';
import type { Hanging, Model } from './model.js';

/** How the cells are made fit for a solver. */
export interface FinishOptions {
  /** The files that will be written. Their format gives `hanging` its default; without any, the input's does. */
  readonly outputs?: readonly string[] | undefined;
  /** By default as in the last step, or else what the solver of that format takes best. */
  readonly hanging?: Hanging | undefined;
  /** By default as in the last step, or else the scheme's own, or one that brings no new shape to a mesh of tets or triangles. */
  readonly transition?: string | TransitionScheme | undefined;
  /** With `field` and `targetCells`: halves cells only in the directions in which the field varies. Nodes then hang. */
  readonly directional?: boolean | undefined;
}

export interface Finish extends CycleOptions {
  readonly hanging: Hanging;
  readonly balance: Adjacency;
  readonly transition: string | TransitionScheme | undefined;
}

const FREE = ['transition', 'keep'] as const;

/** The schemes that are chosen for the sake of one transition. */
const OWN_TRANSITIONS: Readonly<Record<string, Partial<Record<ShapeName, string>>>> = {
  hexes: { quad: 'quad-peano', hex: 'hex-peano' },
  bisection: { line: 'line-morton', triangle: 'triangle-bisection', tet: 'tet-bisection' },
};

/** The transition that these schemes are meant for, if they have all these shapes. Neither keeps wall layers. */
export function ownTransition(
  schemes: readonly (string | ElementScheme)[],
  shapes: Iterable<number>,
): string | undefined {
  const names = ['line-morton', ...schemes.map((each) => (typeof each === 'string' ? each : each.name))];
  const used = Array.from(new Set(shapes), (id) => SHAPES[id]!.name);
  return Object.entries(OWN_TRANSITIONS).find(([, own]) => used.every((shape) => names.includes(own[shape]!)))?.[0];
}

function defaultTransition(cells: CellMesh): string | TransitionScheme {
  if ('scheme' in cells) return (cells as TransitionMesh).scheme;
  const { schemes } = cells.mesh;
  const usual = schemes.every(({ shape }) => shape.corners.length === shape.dimension + 1) ? 'simplex' : 'conforming';
  return (
    ownTransition(
      schemes,
      schemes.map(({ shape }) => shape.id),
    ) ?? usual
  );
}

/** Fills in the defaults, and refuses what the solver would not take. */
export function chooseFinish(model: Model, options: FinishOptions): Finish {
  const { input, cells, hanging: last } = model;
  const { outputs = [] } = options;
  // A file that holds any cells, such as one for a viewer, shows those that the input's solver would get.
  const demanding = outputs.filter((path) => !takesAnyCells(path, input.plugins));
  if (options.directional && demanding.length > 0)
    throw new InputError(
      `--directional leaves hanging nodes, which ${demanding[0]} cannot hold. Write .vtu, .vtk or .coppice, or leave it out.`,
    );
  const format = leadingFormat(demanding) ?? input.format;
  const taken = [...new Set<Hanging>([...format.hangings(input), ...(demanding.length === 0 ? FREE : [])])];
  const earlier = last ?? (format === input.format ? input.written?.hanging : undefined);
  const implied = options.directional ? 'keep' : options.transition === undefined ? undefined : 'transition';
  const asked = options.hanging ?? implied;
  const stillSuits = earlier !== undefined && taken.includes(earlier) && (earlier !== 'keep' || demanding.length === 0);
  const hanging = asked ?? (stillSuits ? earlier : taken[0]!);
  if (!taken.includes(hanging)) {
    const file = demanding.find((path) => leadingFormat([path]) === format) ?? input.path;
    throw new InputError(`--hanging ${hanging} does not suit ${file}. Use ${taken.join(' or ')}.`);
  }
  if (hanging !== 'transition' && options.transition !== undefined)
    throw new InputError(`--transition leaves no hanging node, so it does not go with --hanging ${hanging}.`);
  const isFilled = hanging === 'transition' && cells.mesh.dimension > 1;
  return {
    hanging,
    // An equation ties a node to a coarse edge or face, whose own nodes must not hang on it in turn.
    balance: hanging === 'equations' ? 'edge' : 'face',
    transition: isFilled ? (options.transition ?? defaultTransition(cells)) : undefined,
  };
}
