import type { Nodes } from '@coppice/kernel';

/** The cells at each node, in compressed rows. */
function cellsAtNodes({ count, cellStarts, cellNodes }: Nodes): { starts: Int32Array; cells: Int32Array } {
  const starts = new Int32Array(count + 1);
  for (let k = 0; k < cellNodes.length; k++) starts[cellNodes[k]!]!++;
  for (let node = 1; node <= count; node++) starts[node]! += starts[node - 1]!;
  const cells = new Int32Array(cellNodes.length);
  for (let cell = cellStarts.length - 2; cell >= 0; cell--) {
    for (let k = cellStarts[cell]!; k < cellStarts[cell + 1]!; k++) cells[--starts[cellNodes[k]!]!] = cell;
  }
  return { starts, cells };
}

/** A matrix in compressed rows, with an entry for each pair of nodes that share a local cell. */
export class SparseMatrix {
  private readonly rowStarts: Int32Array;
  private readonly columns: Int32Array;
  private readonly entries: Float64Array;
  /** Where each column stands in the row at hand. */
  private readonly places: Int32Array;

  constructor(nodes: Nodes) {
    const { count, cellStarts, cellNodes } = nodes;
    const { starts, cells } = cellsAtNodes(nodes);
    const rowStarts = new Int32Array(count + 1);
    const places = new Int32Array(count).fill(-1);
    let columns = new Int32Array(9 * count);
    for (let row = 0, end = 0; row < count; row++) {
      const start = end;
      for (let i = starts[row]!; i < starts[row + 1]!; i++) {
        for (let k = cellStarts[cells[i]!]!, last = cellStarts[cells[i]! + 1]!; k < last; k++) {
          const column = cellNodes[k]!;
          if (places[column]! >= start) continue;
          if (end === columns.length) columns = doubled(columns);
          places[column] = end;
          columns[end++] = column;
        }
      }
      rowStarts[row + 1] = end;
    }
    this.rowStarts = rowStarts;
    this.places = places;
    this.columns = columns.subarray(0, rowStarts[count]);
    this.entries = new Float64Array(this.columns.length);
  }

  /** Adds a dense block to the rows and columns of the first `size` of these nodes. */
  add(nodes: Int32Array, size: number, block: Float64Array): void {
    const { rowStarts, columns, entries, places } = this;
    for (let i = 0; i < size; i++) {
      for (let k = rowStarts[nodes[i]!]!, end = rowStarts[nodes[i]! + 1]!; k < end; k++) places[columns[k]!] = k;
      for (let j = 0; j < size; j++) entries[places[nodes[j]!]!]! += block[size * i + j]!;
    }
  }

  multiply(x: Float64Array, out: Float64Array): void {
    const { rowStarts, columns, entries } = this;
    for (let row = 0, k = 0; row < out.length; row++) {
      let sum = 0;
      for (const end = rowStarts[row + 1]!; k < end; k++) sum += entries[k]! * x[columns[k]!]!;
      out[row] = sum;
    }
  }
}

function doubled(values: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(2 * values.length);
  larger.set(values);
  return larger;
}
