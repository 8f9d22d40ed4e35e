import { InputError, uniform, type CoarseMesh, type Face } from '@coppice/facade';
import { compileFormulas, type Formulas } from '../common/formulas.js';
import { checkFaceGroup } from '../common/checks.js';
import { constant, WALL, type Condition } from './conditions.js';
import { airAbove, freeSurface, liquidVolume, type Phases } from './free-surface.js';
import type { Body, Heat, Problem } from './problem.js';
import type { Settings, UserSettings } from './settings.js';

/** A part of a condition, and the group that it is for. With no group it is for the faces that no other rule names. */
interface Rule<Part> {
  readonly group: string | undefined;
  readonly part: Part;
}

/** Where the groups of two rules overlap, the later one holds. */
function ruleOn<Part>(rules: readonly Rule<Part>[], face: Face): Part | undefined {
  const named = rules.findLast(({ group }) => group !== undefined && face.inGroup(group));
  return (named ?? rules.findLast(({ group }) => group === undefined))?.part;
}

/** A condition between two cells would be passed over in silence. */
function checkOnBoundary(mesh: CoarseMesh, rules: readonly Pick<Rule<unknown>, 'group'>[]): void {
  const named = new Set(rules.map(({ group }) => group));
  uniform(mesh).forEachFace((face) => {
    const inner = face.neighbour < 0 ? undefined : face.groups.find(({ name }) => named.has(name));
    if (inner === undefined) return;
    const place = face.periodic ? 'on a periodic side' : 'between two cells';
    throw new InputError(
      `${mesh.data.source ?? 'The mesh'}: the group "${inner.name}" has faces ${place}, but conditions and forces belong to the boundary.`,
    );
  });
}

const compileVector = (option: string, text: string, { dimension }: CoarseMesh): Formulas =>
  compileFormulas(option, text, ['u', 'v', 'w'].slice(0, dimension));

/** Reads `[GROUP=]KIND[:VALUE]`. */
function parseBoundary(text: string, mesh: CoarseMesh): Rule<Condition> {
  const match = /^(?:(.+?)=)??\s*(wall|slip|inflow|outflow|pressure)\s*(?::(.*))?$/s.exec(text);
  const [, name, kind, value] = (match ?? []) as [string?, string?, Condition['kind']?, string?];
  if (kind === undefined || (value === undefined ? kind === 'inflow' || kind === 'pressure' : kind === 'slip')) {
    const forms = 'wall, wall:VELOCITY, slip, inflow:VELOCITY, outflow, outflow:PRESSURE or pressure:PRESSURE';
    throw new InputError(`--boundary "${text}": write GROUP= and then ${forms}.`);
  }
  const group = name && checkFaceGroup('--boundary', name.trim(), mesh);
  if (value === undefined) return { group, part: { kind } };
  const option = `--boundary ${group ?? kind}`;
  const isVelocity = kind === 'wall' || kind === 'inflow';
  const formulas = isVelocity ? compileVector(option, value, mesh) : compileFormulas(option, value, ['pressure']);
  return { group, part: { kind, value: formulas } };
}

/** Reads `[GROUP=]VALUE`, whose value may hold a comparison. */
function parseValue(option: string, text: string, mesh: CoarseMesh): Rule<Formulas> {
  const [, name, value] = /^(?:(.*?[^<>=!])=(?!=))?(.*)$/s.exec(text)!;
  const group = name && checkFaceGroup(option, name.trim(), mesh);
  return { group, part: compileFormulas(group ? `${option} ${group}` : option, value!, ['value']) };
}

function heatOf(settings: UserSettings): Heat | undefined {
  const { diffusivity, expansion = 0, referenceTemperature: reference = 0, initialTemperature: text } = settings;
  if (diffusivity === undefined) return undefined;
  const initial = text === undefined ? constant(reference) : compileFormulas('--initial-temperature', text, ['value']);
  return { diffusivity, expansion, reference, initial };
}

function bodyOf({ body, bodyScales, density = 1 }: UserSettings, mesh: CoarseMesh): Body | undefined {
  if (body === undefined) return undefined;
  const group = checkFaceGroup('--body', body, mesh);
  if (bodyScales === undefined) return { group, unitForce: 1 };
  if (bodyScales.length < 2 || bodyScales.length > 3 || !bodyScales.every((scale) => scale > 0))
    throw new InputError('--body-scales needs a speed, a length and perhaps an area, all above 0.');
  const [speed, length, area = length ** (mesh.dimension - 1)] = bodyScales as [number, number, number?];
  return { group, unitForce: (density * speed ** 2 * area) / 2, unitTime: length / speed };
}

/** Refuses a point or a vector that does not fit the mesh. Returns its x, y and z. */
export function checkVector(option: string, vector: readonly number[], { dimension, data }: CoarseMesh): number[] {
  if (vector.length !== dimension)
    throw new InputError(
      `${option} ${vector.join()}: ${data.source ?? 'the mesh'} is ${dimension}D, so give ${dimension} numbers.`,
    );
  return [vector[0]!, vector[1]!, vector[2] ?? 0];
}

function surfaceOf(text: string, settings: Settings, mesh: CoarseMesh): Pick<Problem, 'mixture' | 'figures'> {
  const { density = 1, viscosity, gas: given, gravity } = settings;
  if (given && (given.length !== 2 || !given.every((value) => value > 0)))
    throw new InputError('--gas needs a density and a kinematic viscosity, both above 0.');
  const liquid = { density, viscosity: density * viscosity! };
  const [test, holds] = [compileFormulas('--liquid', text, ['test']), new Float64Array(1)];
  const phases: Phases = {
    liquid,
    gas: given ? { density: given[0]!, viscosity: given[0]! * given[1]! } : airAbove(liquid),
    gravity: gravity ? checkVector('--gravity', gravity, mesh) : [0, 0, 0],
    distance(x, y, z, time) {
      test(x, y, z, time, holds);
      return holds[0] === 0 ? 1 : -1;
    },
  };
  return { mixture: freeSurface(phases, settings), figures: (flow) => ({ liquidVolume: liquidVolume(flow) }) };
}

/** The problem that the options for `--mesh` describe. */
export function userProblem(mesh: CoarseMesh, settings: Settings): Problem {
  const { density = 1, viscosity, gravity, boundary = [], temperature = [], heatFlux = [] } = settings;
  const vector = (name: 'initial' | 'force' | 'exact'): Formulas | undefined =>
    settings[name] === undefined ? undefined : compileVector(`--${name}`, settings[name], mesh);
  const flowRules = boundary.map((text) => parseBoundary(text, mesh));
  const heatRules = (option: string, texts: readonly string[], name: keyof Condition): Rule<Partial<Condition>>[] =>
    texts.map((text) => parseValue(option, text, mesh)).map(({ group, part }) => ({ group, part: { [name]: part } }));
  const thermal = [
    ...heatRules('--heat-flux', heatFlux, 'heatFlux'),
    ...heatRules('--temperature', temperature, 'temperature'),
  ];
  const twice = thermal.find(
    ({ group, part }) => part.heatFlux && thermal.some((rule) => rule.group === group && rule.part.temperature),
  );
  if (twice)
    throw new InputError(`--heat-flux: ${twice.group ?? 'the boundary'} has a --temperature too. Give one of them.`);
  const [heat, body] = [heatOf(settings), bodyOf(settings, mesh)];
  checkOnBoundary(mesh, [...flowRules, ...thermal, ...(body ? [body] : [])]);
  return {
    density,
    viscosity: density * viscosity!,
    gravity: gravity && checkVector('--gravity', gravity, mesh),
    force: vector('force'),
    initial: vector('initial'),
    exact: vector('exact'),
    heat,
    body,
    ...(settings.liquid !== undefined && surfaceOf(settings.liquid, settings, mesh)),
    conditionOn(face) {
      const condition = ruleOn(flowRules, face) ?? WALL;
      const entering = heat && condition.kind === 'inflow' ? { temperature: heat.initial } : {};
      return { ...condition, ...(ruleOn(thermal, face) ?? entering) };
    },
  };
}
