// Carries out a request: finds the directories, then runs the targets one after another.
import { existsSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fail } from '../ground/diagnostic.ts';
import { shellQuote } from '../ground/shell-quote.ts';
import { didYouMean } from '../ground/spelling.ts';
import { diagnosticsOf } from '../ground/system-error.ts';
import { hasForwardingMakefile } from '../kconfig/build-directory.ts';
import type { Context } from './context.ts';
import { StepFailure } from './engine/step.ts';
import { kbuildFileIn } from './locate/kbuild-file.ts';
import { isIncomplete } from './locate/tree.ts';
import { configTargetsOf } from './targets/names.ts';
import { findTarget, TARGETS, type Target } from './targets/table.ts';
import { warnOfIdleVariables } from './variables.ts';

/** Typed inside a module, these are most likely meant for it. */
const MODULE_TARGET = /^(all|modules|modules_install|kunit|coccicheck|clean|mrproper)$|\.k?o$/;

/** Reports what goes wrong, and returns whether all went well. */
export async function runTargets(context: Context): Promise<boolean> {
  warnOfIdleVariables(context);
  let succeeded = true;
  for (const job of jobsOf(context)) {
    try {
      await job();
    } catch (thrown) {
      if (!(thrown instanceof StepFailure)) for (const diagnostic of diagnosticsOf(thrown)) context.report(diagnostic);
      succeeded = false;
      if (!context.options.keepGoing) break;
    }
  }
  return succeeded;
}

/** A name that is not in the table is a file or a directory. Those that stand together are built together. */
function jobsOf(context: Context): (() => Promise<void>)[] {
  const names = context.request.targets.length > 0 ? context.request.targets : ['all'];
  const jobs: (() => Promise<void>)[] = [];
  let files: string[] | undefined;
  for (const name of names) {
    const target = findTarget(name);
    if (target) {
      files = undefined;
      jobs.push(async () => {
        if (await prepare(context, name, target)) await (await target.load()).run(context, name);
      });
    } else if (files) files.push(name);
    else {
      const group = [name];
      files = group;
      jobs.push(async () => {
        if (!(await prepare(context, name, {}))) return;
        await (await import('./targets/files.ts')).run(context, group, targetNames(context));
      });
    }
  }
  return jobs;
}

function targetNames({ tree }: Context): string[] {
  return [...Object.keys(TARGETS), ...configTargetsOf(tree)];
}

/** Checks that a target applies here, and makes ./kernel if it is needed. False if a dry run can go no further. */
async function prepare(context: Context, name: string, target: Omit<Target, 'help' | 'load'>): Promise<boolean> {
  const { tree, external, options } = context;
  if (tree.kind !== 'tkbuild' && !target.anyTree) refuseInForeignTree(context, name);
  if (external && target.only === 'kernel') fail(`'${name}' is a target of the kernel: run it without M=`);
  if (!external && target.only === 'external') fail(`'${name}' needs M=DIR, the directory of the module`);
  if (external) checkModuleDirectory(context, name);

  const makesKernel = !target.needsNoKernel && context.isDefaultKernel && isIncomplete(tree);
  if (!external && MODULE_TARGET.test(name)) refuseForgottenM(context, name, makesKernel);
  if (!makesKernel) return true;
  if (options.dryRun) context.say(`tkbuild O=${shellQuote(tree.output)} defconfig all modules_install`);
  else {
    const { createDefaultKernel } = await import('./create-kernel.ts');
    await createDefaultKernel(tree, (diagnostic) => {
      if (diagnostic.severity !== 'note' || !options.silent) context.report(diagnostic);
    });
  }
  return !options.dryRun;
}

function refuseInForeignTree(context: Context, name: string): never {
  const { tree, request, external } = context;
  const meant = findTarget(name) ? undefined : didYouMean(name, targetNames(context));
  if (meant) fail(`there is no target '${name}'`, { fix: meant });
  const shown = context.typed(tree.source);
  // A module with a Kconfig file of its own looks like a tree.
  const mayBeModule = tree.kind === 'foreign' && !external && kbuildFileIn(tree.source) !== undefined;
  const offer = 'in other trees, tkbuild offers the configuration targets, list-modules and list-objects';
  const removal = `configuring writes .config, .config.old, .kconfig-probes.json, include/config/ and include/generated/\nin ${tree.output}: remove those by hand, but for any files of your own`;
  fail(`cannot make '${name}': ${tree.source === request.cwd ? 'this directory' : shown} is not a tkbuild kernel`, {
    fix:
      (name === 'mrproper' ? removal : undefined) ??
      (mayBeModule ? `if it holds a module, name it with M=${shown};\n${offer}` : offer),
  });
}

/** Inside a module, a command without M= would build a kernel there, or clean the one beside it. */
function refuseForgottenM({ request, tree, isKernelBeside }: Context, name: string, makesKernel: boolean): void {
  const { cwd, directory } = request;
  const message = 'this directory holds a module, but there is no M=';
  if (isKernelBeside) {
    const [kernel, goal] = [relative(cwd, tree.output), name].map(shellQuote);
    fail(message, {
      fix: `run 'tkbuild M=. ${name === 'mrproper' ? 'clean' : goal}', or for the kernel 'tkbuild -C ${kernel} ${goal}'`,
    });
  }
  if (makesKernel && directory === undefined && existsSync(join(cwd, 'Kbuild')) && !existsSync(join(cwd, 'Kconfig'))) {
    fail(message, { fix: "run 'tkbuild M=.', with -C DIR if you have a kernel elsewhere" });
  }
}

export function checkModuleDirectory(context: Context, name: string): void {
  const { sourceRoot, outputRoot, tree } = context;
  const shown = context.typed(sourceRoot);
  const stats = statSync(sourceRoot, { throwIfNoEntry: false });
  if (!stats && name !== 'new' && name !== 'help') {
    fail(`M=${shown}: no such directory`, { fix: `to start a module there, run 'tkbuild M=${shown} new'` });
  }
  if (stats && !stats.isDirectory()) {
    fail(`M=${shown}: this is a file`, { fix: "M= names the directory that holds the module's Kbuild file" });
  }
  if (outputRoot === tree.output || hasForwardingMakefile(outputRoot)) {
    fail(`${context.typed(outputRoot)} is a kernel's build directory, so a module cannot be built in it`, {
      fix: 'name the kernel with -C, and the module with M=',
    });
  }
}
