import {
  shapeNamed,
  type CompleteRule,
  type ShapeName,
  type Subelement,
  type TransitionCase,
  type TransitionScheme,
} from '@coppice/scheme';
import { extrudedFill } from './extruded-fill.js';
import { facetsOf } from './facets.js';
import { LEAN_FILLS } from './lean-fills.js';
import { quartersFaces } from './quartered-faces.js';
import { leastImage } from './symmetries.js';

/** The 3D shapes by their number of corners. */
export const SOLIDS: Readonly<Record<number, ShapeName>> = { 4: 'tet', 5: 'pyramid', 6: 'prism', 8: 'hex' };

function refuses(rule: CompleteRule): string | undefined {
  const { name, types, rootType, splits } = rule;
  const axes = splits.slice(0, shapeNamed(types[rootType]!.shape).dimension);
  if (axes.some((parts) => parts > 2))
    return `it needs a scheme that halves the axes that it cuts, and ${name} splits ${axes.join(' x ')}`;
  if (quartersFaces(rule)) return undefined;
  return `it needs a scheme that cuts each face into four like itself, and ${name} cuts faces in another way`;
}

/** Joins each facet to the leaf's centre. This fits every case; below 3D the facets are the cells themselves. */
function plainFill({ shape, mask, children }: TransitionCase): readonly Subelement[] {
  if (mask === 0) return [{ shape: shape.name, corners: shape.corners.map((_, corner) => corner) }];
  if (shape.dimension === 1) return children;
  const facets = facetsOf(shape, mask);
  if (shape.dimension === 2)
    return facets.map((corners) => ({ shape: corners.length === 3 ? 'triangle' : 'quad', corners }));
  return facets.map((facet) => ({ shape: SOLIDS[facet.length + 1]!, corners: [...facet, shape.entities.length - 1] }));
}

function leanFill(leaf: TransitionCase): readonly Subelement[] {
  const { shape, mask } = leaf;
  if (mask !== 0 && mask === 2 ** shape.edges.length - 1) return leaf.children;
  if (mask === 0 || shape.dimension < 3) return plainFill(leaf);
  const extruded = extrudedFill(leaf);
  if (extruded !== undefined) return extruded;
  const { least, back } = leastImage(shape, mask);
  const cells = LEAN_FILLS[shape.name]?.[least]?.split(' ');
  if (cells === undefined) return plainFill(leaf);
  return cells.map((cell) => ({
    shape: SOLIDS[cell.length]!,
    corners: cell.split('').map((digit) => back[parseInt(digit, 36)]!),
  }));
}

/** The transition `conforming`: for every shape, no hanging node or edge, with few cells of good quality. */
export const conformingTransition: TransitionScheme = {
  name: 'conforming',
  hanging: 'edge',
  splits: [1, 2],
  fillsLayers: true,
  refuses,
  fill: leanFill,
};

/** The faces of `conforming`, but always a plain cone inside. It is there for comparison, and no module binds it. */
export const coneTransition: TransitionScheme = { name: 'cones', hanging: 'edge', refuses, fill: plainFill };
