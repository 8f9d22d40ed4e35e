import type { DataArray } from '@coppice/kernel';

export const MISES = 'mises';

const isStress = ({ name, components }: DataArray): boolean =>
  (components === 6 || components === 9) && /^(s|sigma|(cauchy|nodal)?[ _]?stress(es)?([ _]?tensor)?)$/i.test(name);

/** Six components are xx, yy, zz and then the shears in any order. Nine are the whole matrix. */
function vonMises({ components, values }: DataArray): Float64Array {
  const [xx, yy, zz, ...shears] = components === 6 ? [0, 1, 2, 3, 4, 5] : [0, 4, 8, 1, 2, 5];
  return new Float64Array(values.length / components).map((_, row) => {
    const at = row * components;
    let sum = (values[at + xx!]! - values[at + yy!]!) ** 2;
    sum += (values[at + yy!]! - values[at + zz!]!) ** 2 + (values[at + zz!]! - values[at + xx!]!) ** 2;
    for (let i = 0; i < 3; i++) sum += 6 * values[at + shears[i]!]! ** 2;
    return Math.sqrt(sum / 2);
  });
}

/** Adds the von Mises stress, if there is a stress tensor and nothing of that name yet. */
export function withMises<T extends DataArray>(arrays: readonly T[]): readonly T[] {
  const stress = arrays.findLast(isStress);
  if (stress === undefined || arrays.some(({ name }) => name === MISES)) return arrays;
  return [...arrays, { ...stress, name: MISES, components: 1, values: vonMises(stress) }];
}
