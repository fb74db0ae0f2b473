// What a tree's own build would hand to Kconfig: the top file, the working directory and the variables.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { DiagnosticError, type Report, warning } from '../ground/diagnostic.ts';
import { readText } from '../ground/text.ts';
import { hasUsualMakefile, linuxEnvironment, OPTIONAL } from './linux/environment.ts';
import type { Start } from './makefile/shell.ts';
import { TOP_FILES, type Tree, type Variables, variableOf } from './tree.ts';

export interface Setting {
  /** `assumed` was made without the Makefile, which may know more; `failed` too, since it could not be evaluated. */
  origin: 'assumed' | 'asked' | 'failed';
  topFile: string;
  /** Where commands run. */
  directory: string;
  environment: Variables;
  /** The options of each run of `conf`, such as `--defconfig=FILE`, with the setting of that run. */
  runs: { options: string[]; setting: Setting }[];
  /** Whether the variable has its value, or lacks one, on purpose. */
  accountsFor(name: string): boolean;
}

/** Asks the Makefile of a tree that has tools of its own. Linux's takes long, so it is asked only if it is unusual. */
export async function firstSetting(tree: Tree, hasTools: boolean, goal: string, report: Report): Promise<Setting> {
  const needsAsking = tree.kind === 'linux' ? hasTools && !hasUsualMakefile(tree) : hasTools && mayAsk(tree);
  return needsAsking ? askedSetting(tree, goal, report) : assumedSetting(tree, 'assumed');
}

export function mayAsk(tree: Tree): boolean {
  return tree.kind !== 'tkbuild' && existsSync(join(tree.source, 'Makefile'));
}

export async function askedSetting(tree: Tree, goal: string, report: Report): Promise<Setting> {
  const { askMakefile } = await import('./makefile/ask.ts');
  try {
    const { runs, files } = askMakefile(tree, goal, goal.endsWith('defconfig'));
    const { environment } = runs[0] as Start;
    // A Makefile with no rule for `conf` may still leave the rest of Linux's variables to be assumed.
    const assumed = runs[0]?.words.length === 0 ? (await assumedSetting(tree, 'assumed')).environment : {};
    const mentions = (name: string) => files.some((file) => readText(file)?.split(/\W+/).includes(name));
    const settings = runs.map((run): Setting => {
      const variables = withOwnConfig({ ...assumed, ...run.environment }, run.directory, tree);
      return {
        origin: 'asked',
        topFile:
          variableOf(tree, 'KBUILD_KCONFIG') || run.words.at(-1) || environment.KBUILD_KCONFIG || usualTopFile(tree),
        directory: run.words.length > 0 ? run.directory : tree.output,
        environment: variables,
        runs: [],
        accountsFor: (name) =>
          variables[name] !== undefined || OPTIONAL.includes(name) || (run.words.length > 0 && mentions(name)),
      };
    });
    const steps = settings.map((setting, index) => ({ setting, options: runs[index]?.words.slice(0, -1) ?? [] }));
    return { ...(settings[0] as Setting), runs: steps };
  } catch (thrown) {
    if (!(thrown instanceof DiagnosticError)) throw thrown;
    const notes = thrown.diagnostics.flatMap(({ message, location, notes = [] }) => [{ message, location }, ...notes]);
    const setting = await assumedSetting(tree, 'failed');
    report(warning("the tree's Makefile could not say how it runs Kconfig", { notes }));
    return setting;
  }
}

/** A Makefile that knows no `O=` names the .config beside it, and ours belongs in the output directory. */
function withOwnConfig(environment: Variables, directory: string, tree: Tree): Variables {
  const { KCONFIG_CONFIG: named = '.config' } = environment;
  const isUsual = [tree.source, tree.output].some((top) => resolve(directory, named) === join(top, '.config'));
  return isUsual ? { ...environment, KCONFIG_CONFIG: undefined } : environment;
}

async function assumedSetting(tree: Tree, origin: Setting['origin']): Promise<Setting> {
  const isLinux = tree.kind === 'linux';
  const environment = isLinux
    ? await linuxEnvironment(tree)
    : { ...tree.environment, srctree: tree.source, ...tree.variables };
  const values: Variables = environment;
  return {
    origin,
    topFile: values.KBUILD_KCONFIG || usualTopFile(tree),
    directory: tree.output,
    environment,
    runs: [],
    accountsFor: (name) => Object.hasOwn(values, name),
  };
}

function usualTopFile({ source }: Tree): string {
  return TOP_FILES.find((name) => existsSync(join(source, name))) ?? 'Kconfig';
}
