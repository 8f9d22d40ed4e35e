import type { ShapeName } from '@coppice/scheme';

/** By the numbers of triangles and quads. */
const SOLIDS: Readonly<Record<string, readonly [ShapeName, base: number, corners: number]>> = {
  '4 0': ['tet', 3, 4],
  '4 1': ['pyramid', 4, 5],
  '2 3': ['prism', 3, 6],
  '0 6': ['hex', 4, 8],
};

/** The standard shape that some faces close, with its nodes in CGNS's order or their mirror image. Undefined if there is none. */
export function solidOf(faces: readonly (readonly number[])[]): [ShapeName, number[]] | undefined {
  const [triangles, quads] = [3, 4].map((size) => faces.filter(({ length }) => length === size).length);
  const [shape, size, corners] = SOLIDS[`${triangles} ${quads}`] ?? [];
  if (shape === undefined || faces.length !== triangles! + quads! || new Set(faces.flat()).size !== corners)
    return undefined;
  const base = faces.find(({ length }) => length === size)!;
  const above = (node: number): number | undefined =>
    faces
      .flatMap((face) =>
        face.includes(node) ? [face.at(face.indexOf(node) - 1)!, face.at(face.indexOf(node) + 1 - face.length)!] : [],
      )
      .find((other) => !base.includes(other));
  const nodes = [...base, ...base.slice(0, corners! - size!).map(above)];
  return nodes.includes(undefined) || new Set(nodes).size !== corners ? undefined : [shape, nodes as number[]];
}
