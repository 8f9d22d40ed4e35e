import type { Face } from './face.js';
import type { Columns } from './face-rows.js';

/** All faces of a rank's cells as typed arrays, for finite volume and DG codes. Each entry is as in `Face`. */
export interface FaceTable {
  readonly count: number;
  readonly cell: Int32Array;
  readonly cellFace: Int8Array;
  /** -1 on the boundary. */
  readonly neighbour: Int32Array;
  readonly neighbourFace: Int8Array;
  readonly orientation: Uint8Array;
  /** -1 unless the face hangs. */
  readonly part: Int32Array;
  readonly tag: Int32Array;
  readonly area: Float64Array;
  /** x, y, z per face, out of `cell`. */
  readonly normal: Float64Array;
  /** x, y, z per face, on the side of `cell`. */
  readonly centre: Float64Array;
  /** The same centres on the neighbours' side. They differ on periodic faces alone; without any, this is `centre`. */
  readonly neighbourCentre: Float64Array;
}

/** The columns that say how the two sides meet. */
type Labels = Pick<FaceTable, 'cellFace' | 'neighbourFace' | 'orientation' | 'part' | 'tag'>;
type Walk = (visit: (face: Face) => void) => void;

function collectLabels(count: number, walk: Walk): Labels {
  const [cellFace, neighbourFace, orientation] = [new Int8Array(count), new Int8Array(count), new Uint8Array(count)];
  const [part, tag] = [new Int32Array(count), new Int32Array(count)];
  let at = 0;
  walk((face) => {
    cellFace[at] = face.cellFace;
    neighbourFace[at] = face.neighbourFace;
    orientation[at] = face.orientation;
    part[at] = face.part;
    tag[at++] = face.tag;
  });
  return { cellFace, neighbourFace, orientation, part, tag };
}

/** The table of these columns. The labels take a `walk`, when one of them is first read, so it must not be collective. */
export function buildFaceTable(columns: Columns, walk: Walk): FaceTable {
  let known: Labels | undefined;
  const labels = (): Labels => (known ??= collectLabels(columns.count, walk));
  return {
    ...columns,
    get cellFace() {
      return labels().cellFace;
    },
    get neighbourFace() {
      return labels().neighbourFace;
    },
    get orientation() {
      return labels().orientation;
    },
    get part() {
      return labels().part;
    },
    get tag() {
      return labels().tag;
    },
  };
}
