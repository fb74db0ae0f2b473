// Brings the generated files into step with .config, touching none that is already right.
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { writeAtomically, writeIfChanged } from '../ground/atomic-write.ts';
import { fail } from '../ground/diagnostic.ts';
import { readText } from '../ground/text.ts';
import type { Draft } from './draft.ts';
import type { Applied } from './files/apply.ts';
import { writtenSymbols } from './files/dot-config.ts';
import {
  formatAutoConf,
  formatCHeader,
  formatDeclarations,
  formatRustFlags,
  formatValuesJson,
} from './files/generated.ts';

/** Reads .config, which must exist. `ask` may put the new options to the user; else they take their defaults. */
export async function synchronize(draft: Draft, ask?: () => Promise<void>): Promise<void> {
  const { project } = draft;
  const { name, hasLinuxOutputs } = project.model.dialect;
  if (!hasLinuxOutputs) {
    fail(`the generated files of the dialect ${name} have a form of their own, which tkbuild does not write`, {
      fix: "use 'olddefconfig'; the tree's own build makes them from .config",
    });
  }
  if (!existsSync(project.configPath)) {
    fail(`Configuration file "${project.configName}" not found!`, {
      notes: [{ message: `looked in ${dirname(project.configPath)}` }],
      fix: "make one with 'tkbuild defconfig' or 'tkbuild menuconfig'",
    });
  }
  const applied = draft.readCurrent();
  const isStale = !isComplete(draft, applied);
  if (isStale && project.variable('KCONFIG_NOSILENTUPDATE')?.trim()) {
    fail('The configuration requires explicit update.', {
      fix: "run 'tkbuild oldconfig', or unset KCONFIG_NOSILENTUPDATE",
    });
  }
  if (isStale) await ask?.();
  draft.checkConfiguration([applied]);
  draft.checkDependencies();
  if (isStale) draft.write();
  writeGenerated(draft);
}

/** Whether .config already says all that it would if it were written now. Then the user's comments and order stay. */
function isComplete({ config }: Draft, { requests, unknown, invalid }: Applied): boolean {
  const written = writtenSymbols(config);
  const agrees = written.every((symbol) => config.request(symbol)?.text === config.verdict(symbol).text);
  return agrees && written.length === requests.size && unknown.length + invalid === 0;
}

function writeGenerated({ project, config }: Draft): void {
  const { tree, prefix } = project;
  const pathOf = (variable: string, usual: string) => resolve(tree.output, project.variable(variable) || usual);
  const autoConfPath = pathOf('KCONFIG_AUTOCONFIG', 'include/config/auto.conf');
  const autoConf = formatAutoConf(config, prefix, tree.kind === 'tkbuild');
  if (tree.kind === 'tkbuild') {
    writeIfChanged(join(tree.output, 'include/generated/autoconf.d.ts'), formatDeclarations(config, prefix));
    writeIfChanged(join(tree.output, 'include/generated/autoconf.json'), formatValuesJson(config, prefix));
  } else {
    writeIfChanged(pathOf('KCONFIG_AUTOHEADER', 'include/generated/autoconf.h'), formatCHeader(config, prefix));
  }
  if (tree.kind === 'linux') {
    writeIfChanged(pathOf('KCONFIG_RUSTCCFG', 'include/generated/rustc_cfg'), formatRustFlags(config, prefix));
    touchChangedOptions(autoConfPath, autoConf);
  }
  // It comes last, because a Makefile takes it as the sign that the others are there.
  writeIfChanged(autoConfPath, autoConf);
}

/** Linux's objects depend on one empty file per option, beside auto.conf. Without this, its make would miss the change. */
function touchChangedOptions(autoConfPath: string, autoConf: string): void {
  const linesOf = (text = '') => new Set(text.split('\n'));
  const [before, after] = [linesOf(readText(autoConfPath)), linesOf(autoConf)];
  for (const line of [...before, ...after]) {
    const name = before.has(line) && after.has(line) ? undefined : /^CONFIG_(\w+)=/.exec(line)?.[1];
    if (name) writeAtomically(join(dirname(autoConfPath), name), '');
  }
}
