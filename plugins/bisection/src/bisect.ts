/**
 * Bisects a simplex up to d times in d dimensions, which halves each of its edges, by Maubach's rule. Step k, counted down
 * from d, cuts the edge from corner 0 to corner k; that is always an edge of the first simplex. `middle` gives an edge's
 * midpoint, or undefined to stop there.
 */
export function bisect<Vertex>(
  corners: readonly Vertex[],
  middle: (from: Vertex, to: Vertex) => Vertex | undefined,
  k: number = corners.length - 1,
): (readonly Vertex[])[] {
  const newest = k === 0 ? undefined : middle(corners[0]!, corners[k]!);
  if (newest === undefined) return [corners];
  const [first, second] = [0, 1].map((from) =>
    bisect([...corners.slice(from, from + k), newest, ...corners.slice(k + 1)], middle, k - 1),
  );
  return [...first!, ...second!];
}
