import {
  InputError,
  isRegion,
  SHAPES,
  type CoarseMesh,
  type MeshData,
  type MeshOptions,
} from '@coppice/facade/browser';
import type { ElementScheme } from '@coppice/scheme';

/** The scheme or transition of that name. */
export function named<T extends { readonly name: string }>(kind: string, name: string, known: readonly T[]): T {
  const found = known.find((each) => each.name === name);
  if (found !== undefined) return found;
  const names = known.map((each) => each.name).join(', ');
  throw new InputError(`No ${kind} is named "${name}". Load it with --plugin, or use one of ${names}.`);
}

function regionCells(data: MeshData, group: string, wish: string): Int32Array[] {
  const dimension = data.shapes.reduce((highest, shape) => Math.max(highest, SHAPES[shape]!.dimension), 0);
  const regions = (data.groups ?? []).filter((each) => isRegion(each, dimension));
  const found = regions.filter(({ name }) => name === group).map(({ members }) => members);
  if (found.length > 0) return found;
  const names = regions.map(({ name }) => JSON.stringify(name)).join(', ');
  const hint = names ? `Its regions are ${names}` : 'It has no regions';
  throw new InputError(`--scheme ${wish}: the mesh has no region "${group}". ${hint}.`);
}

/** The two parts of `NAME@REGION`. */
export function splitWish(wish: string, known: readonly ElementScheme[]): { scheme: ElementScheme; region?: string } {
  const at = known.some(({ name }) => name === wish) ? -1 : wish.indexOf('@', 1);
  if (at < 0) return { scheme: named('scheme', wish, known) };
  return { scheme: named('scheme', wish.slice(0, at), known), region: wish.slice(at + 1) };
}

/** Notes on the schemes that were asked for, but serve no tree. */
export function idleSchemes(wishes: readonly string[], known: readonly ElementScheme[], mesh: CoarseMesh): string[] {
  return wishes
    .filter((wish) => {
      const { scheme } = splitWish(wish, known);
      return !mesh.schemes.some((used) => used === scheme || (used.stack && used.name.startsWith(`${scheme.name}:`)));
    })
    .map((wish) => `--scheme ${wish} has no effect: no cell of the mesh takes it.`);
}

/** Turns each `--scheme NAME` and `--scheme NAME@REGION` into the options of a mesh. The first wish for a tree wins. */
export function chooseSchemes(
  wishes: readonly string[],
  known: readonly ElementScheme[],
  data: MeshData,
): Pick<MeshOptions, 'schemes' | 'schemeOfTree'> {
  const schemes: ElementScheme[] = [];
  const byTree = new Map<number, ElementScheme>();
  for (const wish of wishes) {
    const { scheme, region } = splitWish(wish, known);
    const { id, name: shape } = scheme.shape;
    if (region === undefined) {
      const rival = schemes.find((other) => other.shape.id === id && other !== scheme);
      if (rival !== undefined) {
        const remedy = `Drop one, or give it a region as ${wish}@REGION`;
        throw new InputError(`--scheme ${rival.name} and ${wish} both serve the shape ${shape}. ${remedy}.`);
      }
      schemes.push(scheme);
    } else {
      const trees = regionCells(data, region, wish).flatMap((cells) => [...cells]);
      const served = trees.filter((tree) => data.shapes[tree] === id);
      if (served.length === 0) throw new InputError(`--scheme ${wish}: the region has no cell of the shape ${shape}.`);
      for (const tree of served) if (!byTree.has(tree)) byTree.set(tree, scheme);
    }
  }
  return byTree.size > 0 ? { schemes, schemeOfTree: (tree) => byTree.get(tree) } : { schemes };
}
