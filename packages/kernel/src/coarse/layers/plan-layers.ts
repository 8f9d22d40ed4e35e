import { SHAPES, stackScheme, type ElementScheme, type Note } from '@coppice/scheme';
import type { CoarseMesh } from '../coarse-mesh.js';
import { cellLabel } from '../topology/labels.js';
import { wrongOption } from '../topology/option-checks.js';
import { findStacks, THIN_ANYWAY, type Stacks } from './find-stacks.js';
import { KeptLayers } from './keep-layers.js';

/** The walls whose layers are kept: all that have thin cells, none, or groups of faces by name. */
export type LayersOption = 'auto' | 'none' | (string & {}) | readonly string[];

/** The schemes with which a mesh keeps its wall layers. */
export interface LayerPlan {
  /** Undefined if there are no layers. */
  readonly schemeOfTree?: (tree: number) => ElementScheme;
  readonly notes: readonly Note[];
}

/** With more than this share of its cells in layers, a mesh is hardly refined across the flow, and its user should know. */
const NEARLY_ALL = 0.9;

/** If all is layers and no stack grows this much, the mesh is a channel of long cells rather than a boundary layer. */
const STEEP_GROWTH = 20;

const remark = (code: string, message: string): Note => ({ kind: 'remark', code, message });

/** Such as "layer 3" or "layers 1 to 4 and 7". */
function listLayers(depths: readonly number[]): string {
  const sorted = [...new Set(depths)].toSorted((a, b) => a - b);
  const runs = sorted.flatMap((depth, i) => {
    if (sorted[i - 1] === depth - 1) return [];
    let last = depth;
    while (sorted[i + 1 + last - depth] === last + 1) last++;
    return [last === depth ? `${depth}` : `${depth} to ${last}`];
  });
  return `${sorted.length === 1 ? 'layer' : 'layers'} ${runs.join(', ').replace(/, (?=[^,]*$)/, ' and ')}`;
}

function cutNotes({ data }: CoarseMesh, { depths, wanted }: Stacks, { blockers }: KeptLayers): Note[] {
  const cut = [...blockers].filter(([sheet]) => wanted[sheet] === 1).toSorted(([a], [b]) => depths[a]! - depths[b]!);
  if (cut.length === 0) return [];
  const [lowest, tree] = cut[0]!;
  const beside = `cell ${cellLabel(data, tree)}, a ${SHAPES[data.shapes[tree]!]!.name}`;
  const effect = depths[lowest] === 1 ? 'So the first cell gets thinner there' : 'The layers below keep their height';
  const layers = listLayers(cut.map(([sheet]) => depths[sheet]!));
  const cause = `Layer ${depths[lowest]} ends beside ${beside}, which cannot leave their common edge whole`;
  return [remark('cut-layer', `Refinement cuts wall ${layers} in thickness too. ${cause}. ${effect}.`)];
}

function obstacleIn({ dimension, schemes }: CoarseMesh): string | undefined {
  const other = schemes.find(({ rule }) => rule.splits.slice(0, dimension).some((parts) => parts !== 2));
  return other && `the scheme "${other.name}" does not halve every edge`;
}

/** The layers of a whole mesh that has ordinary schemes. Undefined if it has none. */
export function findLayers(
  mesh: CoarseMesh,
  option: LayersOption,
  thin?: number,
): { stacks: Stacks; layers: KeptLayers } | undefined {
  if (![option].flat().every((name) => typeof name === 'string'))
    throw wrongOption('The option "layers"', option, `'auto', 'none', or the names of groups`);
  if (option === 'none') return undefined;
  const stacks = findStacks(mesh, option === 'auto' ? 'auto' : [option].flat(), thin);
  return stacks && { stacks, layers: new KeptLayers(mesh, stacks) };
}

/** Finds the wall layers of a whole mesh that has ordinary schemes, and gives each of their trees a stack scheme. */
export function planLayers(mesh: CoarseMesh, option: LayersOption, thin?: number): LayerPlan {
  const found = findLayers(mesh, option, thin);
  if (found === undefined) {
    if (option === 'auto' || option === 'none') return { notes: [] };
    if (mesh.mixed || mesh.branched)
      return { notes: [remark('no-layers', 'Wall layers are not kept in a mesh that has shells or beams.')] };
    const walls = [option].flat().map((name) => `"${name}"`);
    return { notes: [remark('no-layers', `No layer of quads, hexes or prisms stands on ${walls.join(' or ')}.`)] };
  }
  const obstacle = obstacleIn(mesh);
  if (obstacle !== undefined) return { notes: [remark('no-layers', `Wall layers are not kept, since ${obstacle}.`)] };
  const { stacks, layers } = found;
  const known = new Map<number, ElementScheme>();
  const schemes = Array.from(mesh.treeTypes, (type, tree) => {
    const stack = layers.stackOf(tree);
    const key = 1024 * type + 256 * (stack.tip ?? 3) + 64 * (stack.apex ?? 3) + 8 * stack.cutAxes + stack.wholeAxes;
    if (!known.has(key)) known.set(key, stackScheme(mesh.schemeOf(tree), stack));
    return known.get(key)!;
  });
  const notes = cutNotes(mesh, stacks, layers);
  const share = schemes.filter(({ stack }) => stack?.wholeAxes).length / schemes.length;
  if (share > NEARLY_ALL) {
    if (option === 'auto' && thin === undefined && stacks.growth < STEEP_GROWTH) {
      const plan = planLayers(mesh, option, THIN_ANYWAY);
      if (plan.notes.some(({ code }) => code === 'all-layers')) return plan;
      const cause = `Thin cells fill the mesh, so only layers over ${THIN_ANYWAY} times as wide as high keep their height`;
      return {
        ...plan,
        notes: [...plan.notes, remark('few-layers', `${cause}. To keep all, name the walls with --layers.`)],
      };
    }
    const cause = `${Math.floor(100 * share)} % of the cells lie in wall layers, so they keep their height`;
    notes.push(
      remark('all-layers', `${cause}. To refine across them too, use --layers none, or refine with --split-layers.`),
    );
  }
  return { schemeOfTree: (tree) => schemes[tree]!, notes };
}
