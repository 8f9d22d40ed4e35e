// The arrows: plugins -> scheme <- kernel <- io, fields, fem, remesh, threads, mpi <- facade <- adapt <- apps. Tests may reach further.
const PROJECT = '^(packages|plugins|apps)/';
const NOT_SHIPPED = '\\.test\\.ts$|^apps/[^/]+/build\\.mjs$';

const forbid = (name, from, to) => ({ name, severity: 'error', from: { pathNot: NOT_SHIPPED, ...from }, to });

/** Projects in `from` import, besides themselves, only these packages. */
const onlyUses = (from, ...packages) =>
  forbid(
    'arrows',
    { path: `^(${from})/` },
    { path: PROJECT, pathNot: ['^$1/', ...packages.map((name) => `^packages/${name}/`)] },
  );

const BROWSER_SAFE =
  '^(plugins/|packages/(scheme|scheme-testkit|kernel|compose|fields|fem|io|remesh|vof)/|packages/coppice/src/browser\\.ts$)';
const NODE_ONLY = '^packages/(threads|mpi|foam|io/src/node)/';
const ENTRY = '^[^/]+/[^/]+/src/(index|browser|node/index|ranks/for-communicators)\\.ts$';

// The kernel's folders, lowest first. Each imports only those before it, and the files beside them import none.
const KERNEL = '^packages/kernel/src/';
const LAYERS =
  'ranks tables coarse/topology coarse/parts (?:coarse|coarse/layers|coarse/walls) leaves (?:tree|tree/loops) cells cells/boxes cells/nodes views query api'.split(
    ' ',
  );
const filesOf = (layer) => `${KERNEL}${layer}/[^/]+$`;
const layerRules = [
  ...LAYERS.map((layer, i) =>
    forbid(
      'kernel-layers',
      { path: filesOf(layer) },
      { path: `${KERNEL}(.+/|index)`, pathNot: LAYERS.slice(0, i + 1).map(filesOf) },
    ),
  ),
  forbid('kernel-layers', { path: `${KERNEL}(?!index)[^/]+$` }, { path: `${KERNEL}.+/` }),
  // A new folder must be given its place.
  forbid('kernel-layers', {}, { path: `${KERNEL}.+/`, pathNot: LAYERS.map(filesOf) }),
  forbid('branch-bits-stay-in-tree', { pathNot: `${KERNEL}tree/` }, { path: `${KERNEL}tree/branch\\.ts$` }),
];

module.exports = {
  forbidden: [
    ...layerRules,
    onlyUses('packages/scheme'),
    // A plugin may build on another.
    onlyUses('plugins', 'scheme'),
    onlyUses('packages/kernel', 'scheme'),
    onlyUses('packages/(?:scheme-testkit|io|fields|fem|remesh|threads|mpi)', 'scheme', 'kernel'),
    onlyUses('packages/vof', 'scheme', 'kernel', 'fields'),
    onlyUses('packages/foam', 'scheme', 'kernel', 'io'),
    forbid('arrows', { path: '^packages/coppice/' }, { path: '^(apps|packages/(adapt|compose|fem|remesh|vof))/' }),
    onlyUses('packages/compose', 'scheme', 'kernel', 'io', 'coppice'),
    onlyUses('packages/adapt', 'scheme', 'kernel', 'io', 'remesh', 'coppice'),
    forbid('apps-use-public-entries', { path: '^apps/' }, { path: [NODE_ONLY, 'for-communicators'] }),
    forbid('no-deep-imports', { path: '^([^/]+/[^/]+)/' }, { path: PROJECT, pathNot: ['^$1/', ENTRY] }),
    forbid(
      'no-paths-into-other-projects',
      { path: '^([^/]+/[^/]+)/' },
      { path: PROJECT, pathNot: '^$1/', dependencyTypes: ['local'], dependencyTypesNot: ['aliased'] },
    ),
    forbid('no-test-code-in-source', {}, { path: '^(test|tools)/|\\.test\\.ts$' }),
    forbid(
      'no-node-in-browser',
      { path: BROWSER_SAFE, pathNot: [NOT_SHIPPED, NODE_ONLY] },
      { dependencyTypes: ['core'] },
    ),
    forbid(
      'no-node-in-browser',
      { path: BROWSER_SAFE, pathNot: [NOT_SHIPPED, NODE_ONLY] },
      { path: NODE_ONLY, reachable: true },
    ),
    // The arrows rule out cycles among packages. This covers plugins and apps.
    forbid(
      'no-cycles-among-projects',
      { path: '^((?:apps|plugins)/[^/]+)/' },
      { circular: true, via: { pathNot: '^$1/' } },
    ),
    forbid('no-unresolved', {}, { couldNotResolve: true }),
  ],
  options: {
    exclude: '^(packages|plugins|apps)/[^/]+/(dist|test)/|\\.test\\.ts$',
    doNotFollow: 'node_modules',
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default', 'types'] },
  },
};
