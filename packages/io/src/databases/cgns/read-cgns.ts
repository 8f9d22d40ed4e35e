import type { MeshData } from '@coppice/kernel';
import { joinComponents } from '../components.js';
import type { Hdf5File } from '../hdf5/hdf5-file.js';
import type { ModelBuilder } from '../model-builder.js';
import { OWN } from './element-types.js';
import { joinZones } from './joins.js';
import { CgnsNode } from './node.js';
import { ZoneReader } from './zone-reader.js';
import { Zone } from './zone.js';

/** The labels of the nodes under a base or a zone that are read, or that are only comments. */
const READ = new Set(
  `Zone ZoneType GridCoordinates Elements ZoneBC ZoneSubRegion ZoneGridConnectivity FlowSolution DiscreteData Family
  FamilyName AdditionalFamilyName BaseIterativeData ZoneIterativeData SimulationType Descriptor Ordinal DataClass`
    .split(/\s+/)
    .map((label) => `${label}_t`),
);

/** Types of boundary conditions that say nothing. */
const NO_TYPE = ['', 'Null', 'BCTypeNull', 'UserDefined', 'BCTypeUserDefined', 'FamilySpecified'];

/** Tells of the physics that a file has beside its mesh. */
function noteUnread(base: CgnsNode, zones: readonly CgnsNode[], { notes }: ModelBuilder): void {
  for (const { label, name } of [base, ...zones].flatMap(({ children }) => children))
    if (!READ.has(label)) notes.skip('skipped-section', 'node', name);
  for (const { name } of zones.flatMap((zone) =>
    zone
      .all('GridCoordinates_t')
      .filter((grid, i) => (zone.named('GridCoordinates') ? grid.name !== 'GridCoordinates' : i > 0)),
  ))
    notes.skip('skipped-section', 'node', name);
  const conditions = [
    ...zones.flatMap((zone) => zone.all('ZoneBC_t').flatMap((list) => list.all('BC_t'))),
    ...base.all('Family_t').flatMap((family) => family.all('FamilyBC_t')),
  ];
  for (const condition of conditions) {
    const type = condition.text();
    if (!NO_TYPE.includes(type)) notes.skip('boundary-types', 'boundary type', type, ', and only the groups are kept');
    for (const { label, name } of condition.children)
      if (label.endsWith('BCDataSet_t')) notes.skip('skipped-section', 'node', name);
  }
}

/** CGNS in HDF5: the zones of the first base that has the highest dimension. */
export function readCgns(file: Hdf5File, model: ModelBuilder): MeshData {
  const root = new CgnsNode(file, model);
  const bases = root.all('CGNSBase_t').filter((each) => each.all('Zone_t').length > 0);
  const [
    base = model.fail(
      'the file holds no zone',
      'Check that it is complete, and that the model was meshed before export',
    ),
    ...others
  ] = bases.toSorted((a, b) => (b.numbers()[0] ?? 0) - (a.numbers()[0] ?? 0));
  for (const { name } of others) model.notes.skip('skipped-section', 'base', name);
  const zones = base.all('Zone_t').map((node) => new Zone(node));
  const { vertices, periodic } = joinZones(zones, model);
  const version = root.named('CGNSLibraryVersion')?.numbers()[0] ?? 4;
  const own = base.named(OWN.file);
  const common = {
    zoneCount: zones.length,
    isOurs: own?.label === 'Descriptor_t',
    isVersion30: version >= 3 && version < 3.09,
  };
  model.mesh.oriented = common.isOurs && own!.text() === 'oriented';
  zones.forEach((zone, i) => {
    const reader = new ZoneReader(zone, vertices[i]!, common, model);
    reader.readGroups();
    reader.readFields();
  });
  noteUnread(base, base.all('Zone_t'), model);
  return { ...model.finish(joinComponents), ...(periodic.length > 0 && { periodic }) };
}
