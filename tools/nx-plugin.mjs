// Gives every project its targets, so that a new package needs no configuration. The root's are in project.json.
import { dirname } from 'node:path';

const targets = (root) => ({
  lint: {
    command: `oxlint --deny-warnings ${root} && prettier --check --log-level warn ${root}`,
    cache: true,
    inputs: ['default', 'tooling'],
  },
  // Never cached: a test may run the whole package, or an outside program.
  test: { command: `vitest run ${root}/ --passWithNoTests` },
});

export const createNodes = [
  '{packages,plugins,apps}/*/package.json',
  (files) => files.map((file) => [file, { projects: { [dirname(file)]: { targets: targets(dirname(file)) } } }]),
];
