import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: { include: ['{packages,plugins,apps}/*/src/**/*.test.ts', 'test/**/*.test.ts'], testTimeout: 120_000 },
});
