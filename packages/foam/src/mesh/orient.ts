import { entryOf } from '@coppice/kernel';
import { rowOf, type PolyMesh } from './poly-mesh.js';

/** Flips that make the faces of a zone point one way: two such faces run along their common edge in opposite directions. */
export function flipsAlong({ faces, points }: PolyMesh, members: Int32Array): Uint8Array {
  const edgesOf = (member: number): { key: number; rises: boolean }[] => {
    const own = rowOf(faces, members[member]!);
    return Array.from(own, (to, i) => {
      const from = own.at(i - 1)!;
      return { key: Math.min(from, to) * (points.length / 3) + Math.max(from, to), rises: from < to };
    });
  };
  const uses = new Map<number, { member: number; rises: boolean }[]>();
  members.forEach((_, member) =>
    edgesOf(member).forEach(({ key, rises }) => entryOf(uses, key, () => []).push({ member, rises })),
  );
  const [flips, seen] = [new Uint8Array(members.length), new Uint8Array(members.length)];
  for (let first = 0; first < members.length; first++) {
    const waiting = seen[first] === 0 ? [first] : [];
    seen[first] = 1;
    for (const member of waiting) {
      for (const { key, rises } of edgesOf(member)) {
        for (const other of uses.get(key)!.filter((use) => seen[use.member] === 0)) {
          flips[other.member] = flips[member]! ^ +(other.rises === rises);
          seen[other.member] = 1;
          waiting.push(other.member);
        }
      }
    }
  }
  return flips;
}
