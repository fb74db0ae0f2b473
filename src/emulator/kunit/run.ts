// Runs the suites of each module on a fresh machine: loads what it needs, loads it, and unloads it all again. The unload
// is what finds leaks, and each of those goes back to the case that caused it.
import type { KernelReport } from '../../formats/boot-protocol.ts';
import { KUNIT_SYMBOL, ktapName } from '../../formats/ktap.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import type { BuiltModules } from '../kmod/built-modules.ts';
import type { KernelImage } from '../machine/machine.ts';
import { Shell, type ShellOptions } from '../shell/shell.ts';
import { casesOf, failure, ResultReader, type TestResult } from './results.ts';

export type TestOptions = Omit<ShellOptions, 'stdout' | 'stderr' | 'onLog' | 'onReport'>;

/** The suites that run at boot. */
export async function runBuiltInSuites(image: KernelImage, options: TestOptions): Promise<TestResult[]> {
  const reader = new ResultReader();
  const strays: KernelReport[] = [];
  await Shell.boot(image, {
    ...options,
    stdout() {},
    stderr() {},
    onLog: (record) => reader.take(record),
    onReport: (report) => reader.isInSuite || strays.push(report),
  });
  reader.finish();
  return strays.length > 0 ? [...reader.suites, failure('booting', linesOf(strays))] : reader.suites;
}

export async function runModuleSuites(
  image: KernelImage,
  options: TestOptions,
  modules: BuiltModules,
): Promise<TestResult[]> {
  const suites: TestResult[] = [];
  for (const [name, { file }] of modules.byName) {
    if (file.undefinedSymbols.includes(KUNIT_SYMBOL)) suites.push(...(await runModule(image, options, modules, name)));
  }
  return suites;
}

async function runModule(
  image: KernelImage,
  options: TestOptions,
  modules: BuiltModules,
  name: string,
): Promise<TestResult[]> {
  let reader = new ResultReader();
  let output: string[] = [];
  /** The reports that the kernel has charged to no test. */
  let strays: KernelReport[] = [];
  const shell = await Shell.boot(image, {
    ...options,
    stdout() {},
    stderr: (bytes) => output.push(...Buffer.from(bytes).toString().trimEnd().split('\n')),
    onLog(record) {
      reader.take(record);
      output.push(record.text);
    },
    onReport: (report) => reader.isInSuite || strays.push(report),
  });
  const failures: TestResult[] = [];
  /** Returns whether the command succeeded. */
  const step = async (title: string, command: string, mayFail = false): Promise<boolean> => {
    [output, strays] = [[], []];
    const succeeded = (await shell.run(command)) === 0;
    const wasInSuite = reader.isInSuite;
    reader.finish();
    const unblamed = strays.filter((report) => !blameCase(reader.suites, report));
    const hasFailed = !succeeded && !mayFail && !wasInSuite;
    const log = hasFailed ? output : linesOf(unblamed);
    if (hasFailed || unblamed.length > 0) failures.push(failure(ktapName(title), log));
    return succeeded;
  };

  const loaded: string[] = [];
  for (const next of modules.loadOrder([name])) {
    // The suites of a module that this one needs have a machine of their own.
    reader = new ResultReader();
    if (!(await step(`loading ${next}`, modules.loadCommand(next)))) break;
    loaded.push(next);
  }
  const suites = loaded.includes(name) || shell.machine.panicked ? reader.suites : [];
  for (const next of loaded.reverse()) {
    // One that is built in, or has no exit, stays.
    if (!shell.machine.panicked) await step(`unloading ${next}`, `rmmod ${shellQuote(next)}`, true);
  }
  shell.machine.dispose();
  return failures.length > 0 ? [...suites, { ...failure(name, []), subtests: failures }] : suites;
}

/** A leak's report names its test. Anything else that was left behind has the case's function in its trace. */
function blameCase(suites: TestResult[], { title, text, trace }: KernelReport): boolean {
  const [, named] = /, during KUnit test (.+)$/m.exec(text) ?? [];
  const culprit = casesOf(suites).find(({ path }) =>
    named ? path.join('.') === named : trace.some((frame) => frame.function === path[1]),
  )?.result;
  if (!culprit) return false;
  culprit.verdict = { status: 'fail' };
  culprit.log.push(`# ${culprit.name}: unexpected report at the unload: ${title}`, ...text.split('\n'));
  return true;
}

function linesOf(reports: KernelReport[]): string[] {
  return reports.flatMap(({ text }) => text.split('\n'));
}
