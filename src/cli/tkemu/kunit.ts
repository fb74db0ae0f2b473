// tkemu --kunit: runs the KUnit suites of some modules, and prints the results. `tkbuild kunit` ends in this.
import { basename } from 'node:path';
import { BuiltModules } from '../../emulator/kmod/built-modules.ts';
import { FORMATS } from '../../emulator/kunit/formats.ts';
import { verdictOf } from '../../emulator/kunit/results.ts';
import { runBuiltInSuites, runModuleSuites, type TestOptions } from '../../emulator/kunit/run.ts';
import type { KernelImage } from '../../emulator/machine/machine.ts';
import { fail } from '../../ground/diagnostic.ts';
import { noticePrinter } from './notices.ts';

/** The word `vmlinux` among the files stands for the built-in suites. Returns whether no test failed. */
export async function kunit(
  image: KernelImage,
  options: TestOptions,
  files: string[],
  format: keyof typeof FORMATS = 'summary',
): Promise<boolean> {
  const paths = files.filter((file) => basename(file) !== 'vmlinux');
  const suites = [
    ...(paths.length < files.length ? await runBuiltInSuites(image, options) : []),
    ...(await runModuleSuites(image, { ...options, onNotice: noticePrinter() }, new BuiltModules(paths))),
  ];
  process.stdout.write(FORMATS[format](suites).reduce((text, line) => `${text}${line}\n`, ''));
  if (suites.length === 0) {
    fail('no tests were run', {
      fix: options.commandLine?.includes('kunit.filter_glob')
        ? "the filter is 'suite' or 'suite.case', with * and ? as wildcards"
        : "call kunit_test_suite() in foo_test.ts, and list it in the Kbuild file: 'obj-$(KUNIT) += foo_test.o'",
    });
  }
  return suites.every((suite) => verdictOf(suite).status !== 'fail');
}
