/** A reporter for CI, where everything that a test needs is installed: a test that was skipped fails the run. */
export const noSkips = {
  onTestRunEnd(modules) {
    const skipped = modules.flatMap((module) => [...module.children.allTests('skipped')]);
    for (const test of skipped) console.error(`skipped in CI: ${test.module.moduleId} > ${test.fullName}`);
    if (skipped.length > 0) process.exitCode = 1;
  },
};
