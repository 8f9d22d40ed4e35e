// Gives every project the same four targets, so that a new package needs no configuration.
import { dirname } from 'node:path';
import { exists } from './workspace.mjs';

const cached = (command, outputs = []) => ({
  command,
  cache: true,
  inputs: ['default', '^default', 'tooling'],
  outputs,
});

function targets(root) {
  const sources = ['index', 'browser', 'node/index', 'main'].map((name) => `${root}/src/${name}.ts`).filter(exists);
  const flags = `--bundle --splitting --format=esm --platform=node --packages=external --outdir=${root}/dist`;
  const build = exists(`${root}/build.mjs`)
    ? `node ${root}/build.mjs ${root}/dist`
    : `esbuild ${sources.join(' ')} ${flags}`;
  return {
    build: cached(build, ['{projectRoot}/dist']),
    // Never cached: a test may run the whole package, or an outside tool.
    test: { command: `vitest run ${root}/ --passWithNoTests` },
    lint: cached(`oxlint --deny-warnings ${root} && prettier --check --log-level warn ${root}`),
    typecheck: cached(`node tools/typecheck.mjs ${root}`),
  };
}

export const createNodes = [
  '{packages,plugins,apps}/*/package.json',
  (files) => files.map((file) => [file, { projects: { [dirname(file)]: { targets: targets(dirname(file)) } } }]),
];
