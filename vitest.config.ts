import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['**/fixtures/**'],
    maxWorkers: '100%',
    setupFiles: ['test/support/seed.ts'],
    // Many tests build and boot a kernel; the limit only has to catch a hang.
    testTimeout: 120_000,
    hookTimeout: 300_000,
  },
});
