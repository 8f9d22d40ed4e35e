import { InputError, compileExpression, uniform, type CoarseMesh } from '@coppice/facade';
import type { GradientFunction } from '@coppice/fem';
import { refuseFloatingParts } from './floating-parts.js';
import { checked, type Piece, type PointFunction, type Problem } from './problem.js';
import type { ProblemOptions } from './settings.js';

const PLACE = ['x', 'y', 'z'];
const PLACE_AND_NORMAL = [...PLACE, 'nx', 'ny', 'nz'];

function compile(option: string, text: string, variables: readonly string[]): PointFunction {
  try {
    return checked(`${option} "${text}"`, compileExpression(text, variables));
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${option}: ${error.message}`) : error;
  }
}

/** Reads each `EXPR` or `GROUP=EXPR` of an option. `groups` are the names that it may use. */
function readPieces(option: string, texts: readonly string[], groups: readonly string[], variables: string[]): Piece[] {
  return texts.map((text) => {
    // An equals sign that is no part of a comparison ends the name.
    const [, name, expression = text] = /^(.*[^<>=!])=(?!=)(.*)$/s.exec(text) ?? [];
    const group = name === undefined || groups.includes(name) ? name : name.trim();
    if (group !== undefined && !groups.includes(group)) {
      const known = groups.length === 0 ? 'It has none' : `Use one of: ${groups.join(', ')}`;
      const kind = option === '--source' ? 'region' : 'boundary group';
      throw new InputError(`${option}: the mesh has no ${kind} "${group}". ${known}.`);
    }
    return { group, value: compile(option, expression, variables) };
  });
}

function refuseRepeats(pieces: readonly Piece[], what: string): void {
  const groups = pieces.map(({ group }) => group);
  const repeat = groups.findIndex((group, i) => groups.indexOf(group) < i);
  if (repeat < 0) return;
  const place = groups[repeat] === undefined ? 'without a group' : `for the group "${groups[repeat]}"`;
  throw new InputError(`Two ${what} are given ${place}. Give one.`);
}

/** Central differences, whose error falls with the square of the cell's size and is far below that of the elements. */
function gradientOf(u: PointFunction): GradientFunction {
  const moved = new Float64Array(3);
  return (at, out, reach) => {
    for (let axis = 0; axis < 3; axis++) moved[axis] = at[axis]!;
    for (let axis = 0; axis < 3; axis++) {
      const step = Math.max(reach, 1e-15 * Math.abs(at[axis]!));
      const ahead = at[axis]! + step;
      const behind = at[axis]! - step;
      moved[axis] = ahead;
      const rise = u(moved);
      moved[axis] = behind;
      out[axis] = (rise - u(moved)) / (ahead - behind);
      moved[axis] = at[axis]!;
    }
  };
}

/**
 * The problem that a user's expressions state. Where no condition is named, u is the exact solution if there is one.
 * Otherwise no flux crosses there, unless u would then be given nowhere: in that case it is 0.
 */
export function userProblem(name: string, mesh: CoarseMesh, options: ProblemOptions): Problem {
  if (mesh.periodic) throw new InputError(`${name}: the Poisson solver takes no periodic mesh.`);
  const names = (test: (dimension: number) => boolean): string[] =>
    mesh.groups.filter(({ dimension }) => test(dimension)).map((group) => group.name);
  const onBoundary = new Set<string>();
  uniform(mesh).forEachBoundaryFace((face) => face.groups.forEach((group) => onBoundary.add(group.name)));

  const regions = names((dimension) => dimension === mesh.dimension);
  const lower = names((dimension) => dimension < mesh.dimension);
  const source = readPieces('--source', options.source ?? [], regions, PLACE);
  const dirichlet = readPieces('--dirichlet', options.dirichlet ?? [], lower, PLACE);
  const neumann = readPieces('--neumann', options.neumann ?? [], [...onBoundary], PLACE_AND_NORMAL);
  const conditions = [...dirichlet, ...neumann];
  refuseRepeats(source, 'sources');
  refuseRepeats(conditions, 'boundary conditions');

  const exact = options.exact === undefined ? undefined : compile('--exact', options.exact, PLACE);
  if (conditions.every(({ group }) => group !== undefined) && (exact !== undefined || dirichlet.length === 0)) {
    dirichlet.unshift({ value: exact ?? (() => 0) });
  }
  // Later pieces overwrite earlier ones, and a named group must win on its rim.
  dirichlet.sort((a, b) => Number(a.group !== undefined) - Number(b.group !== undefined));
  const problem = { name, mesh, source, dirichlet, neumann, exactGradient: exact && gradientOf(exact) };
  refuseFloatingParts(problem);
  return problem;
}
