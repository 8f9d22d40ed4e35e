import { inspectMesh, type DataArray, type MeshData } from '@coppice/kernel';
import { InputError, SHAPES, type Triple } from '@coppice/scheme';
import { dimensionOf, turnedOver, withVertices } from './draft.js';
import { dataOf, nameOf, tellerOf, type ComposeOptions, type Part, type Tell } from './part.js';
import { arraysOf, readDraft } from './read-draft.js';
import { checkVectors } from './vector-fields.js';
import { cross, directionOf, distance, dot, mean, minus, ORIGIN, place, plus, rotation, tripleOf } from './vectors.js';
import { FOLDS, writeDraft } from './write-draft.js';

/** The steps of `transformMesh`, in the order in which they are made. A vector may leave out its last zeros. */
export interface Transform extends ComposeOptions {
  /** One factor, or one for each axis. */
  readonly scale?: number | readonly number[] | undefined;
  /** The normal of the mirror's plane. */
  readonly mirror?: readonly number[] | undefined;
  /** Degrees, by the right-hand rule about `axis`. */
  readonly rotate?: number | undefined;
  /** z by default. */
  readonly axis?: readonly number[] | undefined;
  /** The point that these three steps leave in place; the origin by default. */
  readonly about?: readonly number[] | undefined;
  readonly translate?: readonly number[] | undefined;
  /** Any other map of the points, which must not fold the mesh. */
  readonly map?: ((x: number, y: number, z: number) => readonly number[]) | undefined;
  /** The fields that are mirrored and rotated too. */
  readonly vectors?: readonly string[] | undefined;
}

type Step = (vector: Triple) => Triple;

function turnOf({ mirror, rotate = 0, axis = [0, 0, 1] }: Transform): Step {
  if (!Number.isFinite(rotate)) throw new InputError(`The rotation must be a number of degrees, not ${rotate}.`);
  const normal = mirror === undefined ? ORIGIN : directionOf("The mirror's normal", mirror);
  const rotated = rotation(directionOf('The axis', axis), rotate);
  return (vector) => rotated(plus(vector, normal, -2 * dot(vector, normal)));
}

function moveOf(transform: Transform): Step {
  const { scale = 1, about = ORIGIN, translate = ORIGIN, map } = transform;
  const [sx, sy, sz] = tripleOf('The scale', typeof scale === 'number' ? [scale, scale, scale] : scale, 1);
  if (sx * sy * sz === 0) throw new InputError('A scale of 0 would flatten the mesh.');
  const [turn, centre, shift] = [
    turnOf(transform),
    tripleOf('The centre', about),
    tripleOf('The translation', translate),
  ];
  return (point) => {
    const [x, y, z] = minus(point, centre);
    const moved = plus(plus(turn([sx * x, sy * y, sz * z]), centre), shift);
    return map === undefined ? moved : tripleOf(`The image of ${place(moved)}`, map(...moved));
  };
}

function mapTriples(values: Float64Array, step: Step): Float64Array {
  const mapped = new Float64Array(values.length);
  for (let at = 0; at < values.length; at += 3) mapped.set(step([values[at]!, values[at + 1]!, values[at + 2]!]), at);
  return mapped;
}

/** Whether a map makes a mirror image, judged in the first cell. */
function mirrors({ vertices, cellVertices, shapes }: MeshData, move: Step): boolean {
  const corners = SHAPES[shapes[0]!]!.corners.map((_, i): Triple =>
    tripleOf('A vertex', vertices.subarray(3 * cellVertices[i]!, 3 * cellVertices[i]! + 3)),
  );
  const [centre, step] = [mean(corners), 1e-3 * distance(corners[0]!, corners[1]!)];
  const along = (axis: Triple): Triple => minus(move(plus(centre, axis, step)), move(centre));
  const normal = cross(along([1, 0, 0]), along([0, 1, 0]));
  // A map of the plane may have nothing to say about z.
  return (dot(normal, along([0, 0, 1])) || normal[2]) < 0;
}

/** A mirror turns the right-hand rule round. So faces and shells are listed the other way, to face as their images do. */
function facingAsImages(data: MeshData, tell: Tell): MeshData {
  const draft = withVertices(
    readDraft(arraysOf(data, tell)),
    (vertex) => vertex,
    ({ shape, corners }) => (shape.dimension === 2 ? turnedOver(corners) : corners),
  );
  const dimension = dimensionOf(draft);
  for (const group of draft.groups.filter(({ head }) => head.dimension === dimension - 1))
    group.members = group.members.map((member) => ({ ...member, corners: turnedOver(member.corners) }));
  return writeDraft(draft);
}

function checkUnfolded(before: MeshData, after: MeshData): void {
  const foldOf = (data: MeshData): string | undefined =>
    inspectMesh(data).problems.find(({ kind }) => FOLDS.includes(kind))?.message;
  const fold = foldOf(after);
  if (fold !== undefined && foldOf(before) === undefined)
    throw new InputError(`${nameOf(before)}: the map folds the mesh. ${fold}`);
}

/** The mesh moved, with its groups, fields, middle nodes and periodic sides. */
export function transformMesh(part: Part, transform: Transform): MeshData {
  if (typeof transform !== 'object' || transform === null)
    throw new InputError('Give the transform as options, such as { translate } or { map }.');
  const tell = tellerOf(transform);
  const data = dataOf(part, tell);
  const { mirror, rotate = 0, vectors } = transform;
  const { cellData = [], pointData = [] } = data;
  checkVectors([...cellData, ...pointData], vectors, mirror !== undefined || rotate % 360 !== 0, tell);
  const [move, turn] = [moveOf(transform), turnOf(transform)];
  const turned = (array: DataArray): DataArray =>
    array.components === 3 && vectors?.includes(array.name)
      ? { ...array, values: mapTriples(array.values, turn) }
      : array;
  const moved = {
    ...data,
    vertices: mapTriples(data.vertices, move),
    cellData: cellData.map(turned),
    pointData: pointData.map(turned),
  };
  if (transform.map !== undefined) checkUnfolded(data, moved);
  return mirrors(data, move) ? facingAsImages(moved, tell) : moved;
}
