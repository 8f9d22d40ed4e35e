import { defineConfig } from 'vitest/config';
import { assemble } from './tools/assemble.mjs';

await assemble();

export default defineConfig({
  test: {
    include: ['{packages,plugins,apps}/*/{src,test}/**/*.test.ts', 'test/**/*.test.ts'],
    globalSetup: 'test/support/run-folder.ts',
    setupFiles: 'test/support/each-file.ts',
    // Loading the source anew for each test file would take a quarter of the run.
    isolate: false,
    // Keeps the compiled source from one run to the next.
    experimental: { fsModuleCache: true },
    // The default spares a core, which on two would double the time.
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Node itself loads the manual's samples, the tools and the builds, as it does for a user.
    server: { deps: { external: [/\/sample-\d+\.js$/, /\/\.cache\/builds\//, /\/tools\/[^/]+\.mjs$/] } },
  },
});
