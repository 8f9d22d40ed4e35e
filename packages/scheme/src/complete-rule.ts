import { placementOf } from './placement.js';
import { RuleError } from './rule-error.js';
import { type CompleteRule, type ElementType, MAX_CHILDREN, type RefinementRule } from './rule.js';
import { type Shape, shapeNamed, SHAPES } from './shapes.js';

const MAX_TYPES = 128;
const MAX_NAME_LENGTH = 100;

type Refuse = (where: string, fault: string) => never;

const isIndex = (value: unknown, count: number): value is number =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) < count;
const isList = (value: unknown, least: number, most: number): boolean =>
  Array.isArray(value) && value.length >= least && value.length <= most;

/** A value of a rule, for a message. Rules may come from plain JavaScript, so it can be anything. */
function show(value: unknown, depth = 0): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, MAX_NAME_LENGTH + 1));
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (!Array.isArray(value)) return typeof value === 'object' && value !== null ? 'an object' : String(value);
  if (value.length > 10 || depth > 1) return `a list of ${value.length}`;
  return `[${Array.from(value, (entry) => show(entry, depth + 1)).join(', ')}]`;
}

/** Checks the form of a rule, and returns a copy of it with the defaults filled in. */
export function completeRule(rule: RefinementRule): CompleteRule {
  const name: unknown = rule?.name;
  const isNamed =
    typeof name === 'string' && name.length <= MAX_NAME_LENGTH && name.trim() !== '' && !/\p{Cc}/u.test(name);
  const refuse: Refuse = (where, fault) => {
    throw new RuleError(isNamed ? name : 'An unnamed scheme', 'the rule is well-formed', where, fault);
  };
  if (typeof rule !== 'object' || rule === null) {
    refuse('the rule', `it is ${show(rule)}, not an object with name, types and children.`);
  }
  if (!isNamed) refuse('name', `it is ${show(name)}, not one line of 1 to ${MAX_NAME_LENGTH} characters.`);
  if (!isList(rule.types, 1, MAX_TYPES)) {
    refuse('types', `it is ${show(rule.types)}, not a list of 1 to ${MAX_TYPES} types.`);
  }
  const types = Array.from(rule.types, (type, index) => checkedType(type, `types[${index}]`, refuse));

  const rootType = rule.rootType ?? 0;
  if (!isIndex(rootType, types.length)) {
    refuse('rootType', `it is ${show(rootType)}, but the types are 0 to ${types.length - 1}.`);
  }
  const root = shapeNamed(types[rootType]!.shape);
  if (types[rootType]!.corners.join() !== root.corners.join()) {
    const corners = show(types[rootType]!.corners);
    refuse(`types[${rootType}]`, `a root ${root.name} has the corners ${show(root.corners)}, not ${corners}.`);
  }
  const stranger = types.findIndex((type) => shapeNamed(type.shape).dimension !== root.dimension);
  if (stranger >= 0) {
    refuse(`types[${stranger}]`, `a ${types[stranger]!.shape} has not the dimension of the root, a ${root.name}.`);
  }

  const splits = checkedSplits(rule.splits, root, refuse);
  if (!isList(rule.children, types.length, types.length)) {
    const found = Array.isArray(rule.children) ? `a list of ${rule.children.length}` : show(rule.children);
    refuse('children', `it is ${found}, but must hold one list per type, ${types.length} in all.`);
  }
  const subcubes = splits[0]! * splits[1]! * splits[2]!;
  const children = Array.from(rule.children, (row, type) => {
    if (!isList(row, 1, MAX_CHILDREN)) {
      refuse(`children[${type}]`, `it is ${show(row)}, not a list of 1 to ${MAX_CHILDREN} children.`);
    }
    return [...row].map((child, id): readonly [number, number] => {
      if (isList(child, 2, 2) && isIndex(child[0], subcubes) && isIndex(child[1], types.length)) {
        return [child[0], child[1]];
      }
      const wanted = `[subcube, type] with a subcube from 0 to ${subcubes - 1} and a type from 0 to ${types.length - 1}`;
      return refuse(`children[${type}][${id}]`, `it is ${show(child)}, not ${wanted}.`);
    });
  });
  return { name, types, children, rootType, splits };
}

function checkedType(type: ElementType | undefined, where: string, refuse: Refuse): ElementType {
  const shape = SHAPES.find((candidate) => candidate.name === type?.shape);
  if (type === undefined || shape === undefined) {
    const names = SHAPES.map((known) => known.name).join(', ');
    return refuse(where, `its shape is ${show(type?.shape)}. Use one of: ${names}.`);
  }
  const count = shape.corners.length;
  const ids = 1 << shape.dimension;
  if (!isList(type.corners, count, count) || ![...type.corners].every((id) => isIndex(id, ids))) {
    refuse(where, `a ${shape.name} needs ${count} corners from 0 to ${ids - 1}, not ${show(type.corners)}.`);
  }
  if (placementOf(type).volume === 0) {
    const order = `List them in the order of the reference ${shape.name}, ${show(shape.corners)}, or of an image of it.`;
    refuse(where, `the corners ${show(type.corners)} make a flat or twisted ${shape.name}. ${order}`);
  }
  return { shape: shape.name, corners: [...type.corners] };
}

function checkedSplits(given: readonly number[] | undefined, { dimension }: Shape, refuse: Refuse): number[] {
  if (given === undefined) return [0, 1, 2].map((axis) => (axis < dimension ? 2 : 1));
  const fits = (parts: number, axis: number): boolean =>
    axis < dimension ? parts !== 0 && isIndex(parts, MAX_CHILDREN + 1) : parts === 1;
  if (!isList(given, dimension, 3) || !Array.from(given).every(fits)) {
    refuse('splits', `it is ${show(given)}, not ${dimension} whole numbers from 1 to ${MAX_CHILDREN}, one per axis.`);
  }
  if (dimension > 0 && given.every((parts) => parts === 1)) refuse('splits', 'no axis is cut.');
  return [0, 1, 2].map((axis) => given[axis] ?? 1);
}
