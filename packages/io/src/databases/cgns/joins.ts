import { entryOf } from '@coppice/kernel';
import { Welder } from '../../read/build/welder.js';
import type { ModelBuilder } from '../model-builder.js';
import type { CgnsNode } from './node.js';
import { eachIn, rangesOf, type Zone } from './zone.js';

/** Points that a file calls the same may differ by this share of the mesh's size, as those of single precision do. */
const SAME_PLACE = 1e-5;

/** The points of one zone, and those of `donor` that they are joined to. Undefined if it joins no points one to one. */
function pairsOf(join: CgnsNode, zone: Zone, donor: Zone): [own: number[], donor: number[]] | undefined {
  const ranges = rangesOf(join, zone.sizes.length);
  if (ranges === undefined || join.location !== 'Vertex') return undefined;
  const own = eachIn(ranges, (index) => zone.pointAt(index, join));
  if (join.label === 'GridConnectivity1to1_t') {
    const [start, donorStart] = [join.numbersOf('PointRange'), join.numbersOf('PointRangeDonor')];
    // Entry i says along which of the donor's indices, from 1, our index i runs, and by its sign which way.
    const transform = join.named('Transform')?.numbers() ?? Float64Array.of(1, 2, 3);
    const donorOf = (index: readonly number[]): number => {
      const image = [...donorStart.subarray(0, index.length)];
      index.forEach((each, axis) => {
        if (each !== start[axis])
          image[Math.abs(transform[axis]!) - 1]! += Math.sign(transform[axis]!) * (each - start[axis]!);
      });
      return donor.pointAt(image, join);
    };
    return [own, eachIn(ranges, donorOf)];
  }
  const [list, width] = [join.named('PointListDonor')?.numbers(), donor.sizes.length];
  if (join.all('GridConnectivityType_t')[0]?.text() !== 'Abutting1to1' || list?.length !== own.length * width)
    return undefined;
  return [own, own.map((_, i) => donor.pointAt([...list.subarray(i * width, (i + 1) * width)], join))];
}

/** The motion of a periodic join, as text that is the same for both directions, and whether this is the reverse. */
function motionOf(join: CgnsNode): [key: string, isReverse: boolean] | undefined {
  const periodic = join.all('GridConnectivityProperty_t')[0]?.all('Periodic_t')[0];
  if (periodic === undefined) return undefined;
  const motion = ['RotationAngle', 'Translation'].flatMap((name) => [...(periodic.named(name)?.numbers() ?? [])]);
  const isReverse = (motion.find((each) => each !== 0) ?? 0) < 0;
  return [motion.map((each) => (isReverse ? 0 - each : each + 0).toPrecision(5)).join(), isReverse];
}

function sizeOf(zones: readonly Zone[]): number {
  let most = 0;
  for (const { points } of zones)
    for (let at = 0; at < points.length; at++) most = Math.max(most, Math.abs(points[at]! - zones[0]!.points[at % 3]!));
  return most;
}

/** Adds the points of all zones as vertices. Those that the file joins become one, or else those that are equal. */
export function joinZones(
  zones: readonly Zone[],
  model: ModelBuilder,
): { vertices: Int32Array[]; periodic: Int32Array[] } {
  const { mesh, notes } = model;
  const starts = new Map<Zone, number>();
  const count = zones.reduce((start, zone) => (starts.set(zone, start), start + zone.points.length / 3), 0);
  // Each point leads to an earlier one that it is the same as, or to itself.
  const leader = new Int32Array(count).map((_, point) => point);
  const firstOf = (point: number): number => {
    while (leader[point] !== point) point = leader[point] = leader[leader[point]!]!;
    return point;
  };
  const images = new Map<string, number[]>();
  const byName = new Map(zones.map((zone) => [zone.node.name, zone]));
  let [isStated, isPartial, reach] = [false, false, 0];
  for (const zone of zones) {
    for (const join of zone.node.all('ZoneGridConnectivity_t').flatMap(({ children }) => children)) {
      if (!join.label.startsWith('GridConnectivity')) continue;
      const donor = byName.get(join.text().replace(/^.*\//, ''));
      const [own, other] = (donor && pairsOf(join, zone, donor)) ?? [];
      const motion = motionOf(join);
      reach ||= SAME_PLACE * sizeOf(zones);
      const meets = (point: number, i: number): boolean =>
        [0, 1, 2].every(
          (axis) => Math.abs(zone.points[3 * point + axis]! - donor!.points[3 * other![i]! + axis]!) <= reach,
        );
      if (own === undefined || (motion === undefined && !own.every(meets))) {
        isPartial = true;
        notes.skip(
          motion || own ? 'periodic-dropped' : 'skipped-section',
          'connection',
          join.name,
          ', and zones are joined where their points are equal',
        );
        continue;
      }
      isStated ||= motion === undefined;
      mesh.spend(own.length);
      own.forEach((point, i) => {
        const pair = [starts.get(zone)! + point, starts.get(donor!)! + other![i]!];
        if (motion !== undefined)
          return void entryOf(images, motion[0], () => []).push(...(motion[1] ? pair.toReversed() : pair));
        const [a, b] = pair.map(firstOf) as [number, number];
        leader[Math.max(a, b)] = Math.min(a, b);
      });
    }
  }
  const welder =
    (isPartial || !isStated) && (zones.length > 1 || zones[0]!.isStructured) ? new Welder(mesh, count) : undefined;
  const all = new Int32Array(count);
  mesh.reserveVertices(count);
  const vertices = zones.map((zone) => {
    const { points, isStructured } = zone;
    const [start, first] = [starts.get(zone)!, mesh.vertexCount];
    for (let point = 0, at = 0; at < points.length; point++, at += 3) {
      const earlier = firstOf(start + point);
      const known = earlier < start + point ? all[earlier]! : (welder?.find(points, at) ?? -1);
      all[start + point] =
        known >= 0 ? known : mesh.appendVertex(point + 1, points[at]!, points[at + 1]!, points[at + 2]!);
      // A structured zone may close on itself. In an unstructured one, equal points are meant to be apart.
      if (known < 0 && isStructured) welder?.remember(all[start + point]!);
    }
    for (let vertex = first; vertex < mesh.vertexCount; vertex++) welder?.remember(vertex);
    return all.subarray(start, start + points.length / 3);
  });
  const periodic = Array.from(images.values(), (pairs) => {
    const imageOf = new Map<number, number>();
    for (let at = 0; at < pairs.length; at += 2) imageOf.set(all[pairs[at]!]!, all[pairs[at + 1]!]!);
    return Int32Array.from([...imageOf].flat());
  });
  return { vertices, periodic };
}
