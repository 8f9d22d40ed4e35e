import type { CellMesh, Nodes } from '@coppice/kernel';
import { cellField, componentOf, type NodeField } from '../field.js';
import { cellMeans } from '../geometry/elements.js';
import { integral } from '../integral.js';
import { largestMagnitude } from '../sums.js';
import { transferCellFields } from './cell-transfer.js';

/** A mean that changes by less than this share of the field's size changes by rounding. */
const ROUNDING = 1e-14;

/** At each node, the mean by volume of a value on the cells round it. */
function meanAtNodes(nodes: Nodes, volumes: Float64Array, values: Float64Array): NodeField {
  const { cellStarts, cellNodes, count } = nodes;
  const sums = new Float64Array(2 * count);
  for (let cell = 0; cell < volumes.length; cell++) {
    const weight = volumes[cell]! / (cellStarts[cell + 1]! - cellStarts[cell]!);
    for (let at = cellStarts[cell]!; at < cellStarts[cell + 1]!; at++) {
      sums[2 * cellNodes[at]!]! += weight * values[cell]!;
      sums[2 * cellNodes[at]! + 1]! += weight;
    }
  }
  nodes.sum(sums);
  const means = new Float64Array(count).map((_, node) => sums[2 * node]! / sums[2 * node + 1]! || 0);
  nodes.constrain(means);
  return { name: 'mean', components: 1, values: means, nodes };
}

function moveMeans(means: Float64Array, from: CellMesh, to: CellMesh): Float64Array {
  const rule = { linear: false, limiter: false, conservative: true };
  return transferCellFields([cellField(from, 'mean', means)], to, rule)[0]!.values;
}

/** What must be added at the nodes of an interpolated scalar field, so that it has its old integral. */
function shiftsFor(old: NodeField, moved: NodeField): Float64Array | undefined {
  const { nodes } = moved;
  const [source, target] = [old.nodes.cells, nodes.cells];
  // There and back, so that each family that was refined or merged has one loss, spread evenly over its new cells.
  const seen = moveMeans(cellMeans(moved).means, target, source);
  const noise = ROUNDING * largestMagnitude(source.communicator, old.values);
  const lost = cellMeans(old).means.map((mean, cell) =>
    Math.abs(mean - seen[cell]!) > noise ? mean - seen[cell]! : 0,
  );
  const losses = moveMeans(lost, source, target);
  if (largestMagnitude(target.communicator, losses) === 0) return undefined;
  const volumes = target.volumes();
  const shifts = meanAtNodes(nodes, volumes, losses);
  // That is exact for linear simplices without hanging nodes. What is left goes to the same nodes.
  const left = integral(old) - integral(moved) - integral(shifts);
  const shares = meanAtNodes(nodes, volumes, losses.map(Math.abs));
  if (!(integral(shares) > 0)) shares.values.fill(1);
  const scale = left / integral(shares);
  return shifts.values.map((shift, node) => shift + scale * shares.values[node]!);
}

/** Changes interpolated fields in place, near where each lost or gained, so that they have their old integrals. Collective. */
export function restoreIntegrals(old: readonly NodeField[], moved: readonly NodeField[]): void {
  moved.forEach((field, i) => {
    const { components, values } = field;
    for (let component = 0; component < components; component++) {
      const shifts = shiftsFor(componentOf(old[i]!, component), componentOf(field, component));
      shifts?.forEach((shift, node) => (values[node * components + component]! += shift));
    }
  });
}
