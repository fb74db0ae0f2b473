// The configuration targets. Each starts from some files, answers the open questions in its own way, and writes.
import { join } from 'node:path';
import { writeIfChanged } from '../ground/atomic-write.ts';
import { fail } from '../ground/diagnostic.ts';
import { didYouMean } from '../ground/spelling.ts';
import { askQuestions, helpOf, newEntries } from './ask.ts';
import { configFiles, failNoConfigFile, presetFile } from './config-files.ts';
import { Draft } from './draft.ts';
import { configValue, formatMinimalConfig } from './files/dot-config.ts';
import { archTarget } from './linux/arch-targets.ts';
import type { Entry, Sym } from './model/model.ts';
import { Project } from './project.ts';
import { synchronize } from './sync.ts';
import type { ConfigReads, Output, Tree } from './tree.ts';
import { answerAll, answerAtRandom, parseOdds, rewriteAnswers } from './values/fill.ts';

type Target = (draft: Draft) => void | Promise<void>;

const TARGETS: ReadonlyMap<string, Target> = new Map<string, Target>([
  ['menuconfig', async (draft) => (await import('./menuconfig/menuconfig.ts')).menuconfig(draft)],
  ['config', fromCurrent((draft) => askQuestions(draft, 'all'))],
  ['oldconfig', fromCurrent((draft) => askQuestions(draft, 'new'))],
  ['olddefconfig', fromCurrent()],
  ['yes2modconfig', rewrite('y', 'm')],
  ['mod2yesconfig', rewrite('m', 'y')],
  ['mod2noconfig', rewrite('m', 'n')],
  ['localmodconfig', fromLoadedModules('m')],
  ['localyesconfig', fromLoadedModules('y')],
  ['allnoconfig', fromPreset('no', ({ config }) => answerAll(config, 'n'))],
  ['allmodconfig', fromPreset('mod', ({ config }) => answerAll(config, 'm'))],
  ['allyesconfig', fromPreset('yes', ({ config }) => answerAll(config, 'y'))],
  ['alldefconfig', fromPreset('def')],
  ['randconfig', fromPreset('random', randomize)],
  ['defconfig', defconfig],
  ['tinyconfig', tinyconfig],
  ['savedefconfig', savedefconfig],
  ['syncconfig', (draft) => synchronize(draft, () => askQuestions(draft, 'new'))],
  ['listnewconfig', listNew(assignmentOf)],
  ['helpnewconfig', listNew((entry, draft) => `-----\n${helpOf(entry, draft)}-----\n`)],
]);

export async function runConfigTarget(target: string, tree: Tree, output: Output): Promise<void> {
  const isAsked =
    tree.kind === 'foreign' && /defconfig$|_config$|^(all\w+|rand)config$/.test(target) && target !== 'olddefconfig';
  const project = await Project.open(tree, output, isAsked ? target : undefined);
  const { origin, runs } = project.setting;
  if (origin === 'failed') project.refuseUnsupplied();
  const [first, ...later] = isAsked ? runs : [];
  const file = first && defconfigOf(first.options, project);
  await (file ? fromFiles(file)(new Draft(project)) : runTarget(target, project));
  // Buildroot ends its all*config targets with a second run, in which the legacy options are no longer skipped.
  for (const { options, setting } of later) {
    if (options.includes('--olddefconfig')) await runTarget('olddefconfig', await project.reopen(setting));
  }
}

/** The file that these options have `conf` start from, or none if they ask for the defaults alone. */
function defconfigOf(options: readonly string[], project: Project): string[] | undefined {
  const [, name] = /(?:^|\0)(?:--defconfig=|-D\0)([^\0]+)/.exec(options.join('\0')) ?? [];
  if (!name) return options.includes('-d') || options.includes('--defconfig') ? [] : undefined;
  const path = project.find(name);
  return path ? [path] : undefined;
}

/** Writes the generated files from .config, asking nothing. It need not run again until something that it read changes. */
export async function syncConfig(tree: Tree, output: Output): Promise<ConfigReads> {
  const project = await Project.open(tree, output);
  await synchronize(new Draft(project));
  return project.reads;
}

/** The same as `runConfigTarget`, for a tree that has been read already. */
export async function runTarget(name: string, project: Project): Promise<void> {
  const target = TARGETS.get(name) ?? namedTarget(name, project);
  await target(new Draft(project));
}

function namedTarget(name: string, project: Project): Target {
  const recipe = project.tree.kind === 'linux' ? archTarget(name, project) : undefined;
  if (recipe && 'files' in recipe) return fromFiles(recipe.files);
  if (recipe) {
    return async () => {
      for (const step of recipe.targets) await runTarget(step, project.withVariables(recipe.variables));
    };
  }
  if (!/.(_defconfig|\.config)$/.test(name)) {
    const fix = substituteFor(name) ?? didYouMean(name, TARGETS.keys());
    fail(`there is no configuration target '${name}'`, { fix: fix ?? "'tkbuild help' lists them" });
  }
  const files = configFiles(name, project);
  if (files.length === 0) failNoConfigFile(name, project);
  return name.endsWith('.config') ? mergeFragments(files) : fromFiles(files.slice(-1));
}

/** For the targets of Linux that tkbuild lacks. */
function substituteFor(name: string): string | undefined {
  return /^[ngx]config$/.test(name) ? "use 'menuconfig'" : undefined;
}

function fromCurrent(answer?: Target): Target {
  return async (draft) => {
    const applied = draft.readCurrent();
    await answer?.(draft);
    draft.checkConfiguration([applied]);
    draft.save();
  };
}

/** What .config loses by this is the point of the target, so it draws no warnings. */
function rewrite(from: 'y' | 'm', to: 'y' | 'm' | 'n'): Target {
  return (draft) => {
    draft.readCurrent();
    rewriteAnswers(draft.config, from, to);
    draft.save();
  };
}

function fromLoadedModules(keptAs: 'm' | 'y'): Target {
  return async (draft) => {
    if (draft.readCurrent().requests.size === 0) {
      fail('there is no configuration to take the modules from', { fix: "copy the running kernel's to .config" });
    }
    (await import('./local-modules.ts')).keepLoadedModules(draft, keptAs);
    draft.save();
  };
}

function fromPreset(kind: string, answer?: (draft: Draft) => void): Target {
  return (draft) => {
    const preset = presetFile(kind, draft.project);
    const applied = preset ? [draft.readFile(preset)] : [];
    answer?.(draft);
    draft.checkConfiguration(applied);
    draft.save();
  };
}

function fromFiles(paths: readonly string[]): Target {
  return (draft) => {
    draft.checkConfiguration(paths.map((path) => draft.readFile(path)));
    draft.save();
  };
}

function mergeFragments(paths: readonly string[]): Target {
  return (draft) => {
    draft.readCurrent();
    draft.checkRequests(paths.map((path) => draft.readFile(path)));
    draft.save();
  };
}

async function defconfig(draft: Draft): Promise<void> {
  const { project } = draft;
  const name = project.variable('KBUILD_DEFCONFIG') || 'defconfig';
  const path = configFiles(name, project).at(-1) ?? (project.tree.kind === 'foreign' ? project.find(name) : undefined);
  if (!path && name === 'defconfig') failNoConfigFile(name, project);
  if (!project.output.silent)
    project.output.print(`*** Default configuration is based on ${path ? '' : 'target '}'${name}'\n`);
  await (path ? fromFiles([path]) : namedTarget(name, project))(draft);
}

async function tinyconfig({ project }: Draft): Promise<void> {
  const [base] = configFiles('tiny-base.config', project);
  await runTarget('allnoconfig', base ? project.withVariables({ KCONFIG_ALLCONFIG: base }) : project);
  if (configFiles('tiny.config', project).length > 0) await runTarget('tiny.config', project);
}

function savedefconfig(draft: Draft): void {
  const { project, config } = draft;
  draft.readCurrent();
  draft.checkDependencies();
  writeIfChanged(join(project.tree.output, 'defconfig'), formatMinimalConfig(config, project.prefix));
}

function randomize({ project, config, warn }: Draft): void {
  const setting = project.variable('KCONFIG_SEED');
  const seed = setting ? Number(setting) : Math.floor(Math.random() * 2 ** 32);
  if (!Number.isSafeInteger(seed)) fail(`KCONFIG_SEED must be an integer, not '${setting}'`);
  project.output.print(`KCONFIG_SEED=0x${(seed >>> 0).toString(16).toUpperCase()}\n`);
  answerAtRandom(config, seed >>> 0, parseOdds(project.variable('KCONFIG_PROBABILITY'), warn));
}

function listNew(describe: (entry: Entry, draft: Draft) => string): Target {
  return (draft) => {
    draft.readCurrent();
    draft.project.output.print([...newEntries(draft)].map(({ entry }) => describe(entry, draft)).join(''));
  };
}

function assignmentOf(entry: Entry, { project, config }: Draft): string {
  const symbol = entry.symbol as Sym;
  return `${project.prefix}${symbol.name}=${configValue(symbol, config.verdict(symbol).text)}\n`;
}
