// A file of tests that no Kbuild file lists is never built, and a run without it looks like a pass.
import { existsSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { type Diagnostic, warning } from '../../ground/diagnostic.ts';
import { readText } from '../../ground/text.ts';
import type { Context } from '../context.ts';
import { kbuildFileIn } from '../locate/kbuild-file.ts';
import { filesBelow } from '../locate/output-files.ts';

/** To be asked once the tests are built. A file that its Kbuild file names was left out on purpose. */
export function unlistedTests(context: Context): Diagnostic[] {
  const { sourceRoot, outputRoot } = context;
  return filesBelow(sourceRoot, /(?<!\.[dh])\.ts$/).flatMap((file) => {
    const objectFrom = (directory: string): string => relative(directory, file).replace(/\.ts$/, '.o');
    if (existsSync(join(outputRoot, objectFrom(sourceRoot)))) return [];
    if (!/^kunit_test_suites?\(/m.test(readText(file) ?? '')) return [];
    const kbuild = nearestKbuildFile(dirname(file));
    const object = objectFrom(dirname(kbuild));
    if (
      readText(kbuild)
        ?.split(/[\s=,()]+/)
        .includes(object)
    )
      return [];
    return warning('these tests are not run, because no Kbuild file lists them', {
      location: { file },
      fix: `add this line to ${context.typed(kbuild)}: obj-$(KUNIT) += ${object}`,
    });
  });
}

/** The top of a build that succeeded has one. */
function nearestKbuildFile(directory: string): string {
  return kbuildFileIn(directory) ?? nearestKbuildFile(dirname(directory));
}
