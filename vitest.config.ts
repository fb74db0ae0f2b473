import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';
import { noSkips } from './test/support/no-skips.ts';

/** With no earlier run to go by, vitest starts the largest files first. The longest is a small one. */
class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isLongest = ({ moduleId }: TestSpecification): number => Number(moduleId.endsWith('/main-job.test.ts'));
    return (await super.sort(files)).sort((a, b) => isLongest(b) - isLongest(a));
  }
}

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['**/fixtures/**'],
    maxWorkers: '100%',
    // Loading and warming up the compiler and the kernel for each file anew would take longer than most files do.
    isolate: false,
    sequence: { sequencer: LongestFirst },
    ...(process.env.CI && { reporters: ['default', noSkips] }),
    setupFiles: ['test/support/setup.ts'],
    // Many tests build and boot a kernel; the limit only has to catch a hang.
    testTimeout: 120_000,
    hookTimeout: 300_000,
  },
});
