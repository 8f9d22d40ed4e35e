import type { CellMesh, CoarseMesh } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { Pieces } from '../forest/pieces.js';
import { polyhedraOf } from '../forest/polyhedra.js';
import type { Extrusion } from '../forest/sheets.js';
import { encodeBoundary, encodeFaces, encodeZones } from '../mesh/encode-poly-mesh.js';
import { ZONE_KINDS } from '../mesh/read-poly-mesh.js';
import { header } from '../syntax/encode.js';
import { TEXT } from '../syntax/foam-file.js';
import { Draft, listed } from './draft.js';
import { labelSides, Names, zonesOf } from './group-patches.js';
import { MESH_FOLDER } from './layout.js';

/** The least that OpenFOAM's mesh tools need. */
const SYSTEM = {
  controlDict:
    'startFrom latestTime;\nstopAt endTime;\nendTime 1;\ndeltaT 1;\nwriteControl timeStep;\nwriteInterval 1;\n',
  fvSchemes: ['ddt', 'grad', 'div', 'laplacian', 'interpolation', 'snGrad']
    .map((kind) => `${kind}Schemes {}\n`)
    .join(''),
  fvSolution: '',
};

/** A 1D or 2D mesh gets a tenth of its length as its thickness. */
function extrusionOf({ data: { vertices, cellVertices }, dimension }: CoarseMesh): Extrusion | undefined {
  if (dimension === 3) return undefined;
  const extents = [0, 1, 2].map((axis) => {
    const values = new Float64Array(cellVertices).map((vertex) => vertices[3 * vertex + axis]!);
    return values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b));
  });
  const length = Math.max(...extents);
  const thin = [0, 1, 2].filter((axis) => extents[axis]! <= 1e-9 * length);
  if (thin.length !== 3 - dimension) {
    const place = dimension === 2 ? 'in a plane across' : 'along';
    throw new InputError(`A ${dimension}D mesh suits OpenFOAM only if it lies ${place} the x, y or z axis.`);
  }
  const rootPoints = new Float64Array(vertices.length << thin.length).map((_, at) => {
    const [copy, axis] = [Math.floor(at / 3), at % 3];
    const side = thin.includes(axis) ? ((copy >> thin.indexOf(axis)) & 1) - 0.5 : 0;
    return vertices[3 * (copy >> thin.length) + axis]! + (side * length) / 10;
  });
  return { directions: thin.map((own) => Float64Array.from([0, 1, 2], (axis) => +(axis === own))), rootPoints };
}

/** A case that holds only a mesh. The cells are of one rank. */
export function newCase(cells: CellMesh): Draft {
  const [draft, names] = [new Draft(), new Names()];
  const extrusion = extrusionOf(cells.mesh);
  const pieces = new Pieces(cells);
  const labels = labelSides(pieces, names);
  const mesh = polyhedraOf(pieces, labels.patches, labels.patchOfSide, extrusion);
  const zones = zonesOf(pieces, mesh, labels, names);
  for (const [name, chunks] of encodeFaces(mesh, TEXT)) draft.files.set(`${MESH_FOLDER}/${name}`, chunks);
  draft.files.set(`${MESH_FOLDER}/boundary`, encodeBoundary(mesh.patches));
  for (const kind of ZONE_KINDS) {
    const own = zones.filter((zone) => zone.kind === kind);
    if (own.length > 0) draft.files.set(`${MESH_FOLDER}/${kind}Zones`, encodeZones(kind, own));
  }
  for (const [name, text] of Object.entries(SYSTEM))
    draft.files.set(`system/${name}`, [header('dictionary', name, TEXT), text]);
  if (names.changes.length > 0)
    draft.remark('renamed-groups', `OpenFOAM takes only plain names, each once: ${listed(names.changes)}.`);
  const advice = `Give walls the type "wall" in ${MESH_FOLDER}/boundary, and add the fields and settings of your solver`;
  draft.remark('mesh-only', `The case holds only a mesh. ${advice}.`);
  return draft;
}
