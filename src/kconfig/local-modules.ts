// localmodconfig and localyesconfig: of the modules in .config, keep those that are loaded and what they need.
import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fail, warning } from '../ground/diagnostic.ts';
import { readText } from '../ground/text.ts';
import type { Draft } from './draft.ts';
import { symbolsOf } from './model/expression.ts';
import { type Entry, type Expression, hasPrompt, type Sym } from './model/model.ts';
import type { Project } from './project.ts';
import { findTreeFiles } from './tree-files.ts';
import type { Configuration } from './values/configuration.ts';

const LISTING = /obj-\$[({]CONFIG_(\w+)[)}]\s*[+:]?=(.*)/g;

/** Files of keys, which a distribution's configuration names and does not ship, each with the value that needs none. */
const KEY_FILES = { MODULE_SIG_KEY: 'certs/signing_key.pem', SYSTEM_TRUSTED_KEYS: '' };

/** `keptAs` is what a needed module becomes. */
export function keepLoadedModules({ project, config }: Draft, keptAs: 'm' | 'y'): void {
  const needed = withNeeds(optionsOf(loadedModules(project), project), config);
  const spared = (project.variable('LMC_KEEP') ?? '').split(':').filter(Boolean);
  const isSpared = ({ entries }: Sym) => spared.some((path) => entries.at(-1)?.file.startsWith(path));
  for (const symbol of project.model.options) {
    if (config.request(symbol)?.text !== 'm' || isSpared(symbol) || symbol.name === 'IKCONFIG') continue;
    config.set(symbol, needed.has(symbol) ? keptAs : 'n');
  }
  if (project.tree.kind === 'linux') adjustLinux(project, config);
}

function loadedModules(project: Project): string[] {
  const name = project.variable('LSMOD') || '/proc/modules';
  const path =
    project.find(name) ??
    fail(`there is no list of loaded modules in ${name}`, {
      fix: "save the output of 'lsmod', and name it with LSMOD=FILE; a relative name starts from the output directory",
    });
  const isProgram = (statSync(path).mode & 0o111) !== 0 && !/^Module\s/.test(readText(path) ?? '');
  const text = isProgram ? execFileSync(path, { encoding: 'utf8' }) : readText(path);
  return [...new Set(text?.match(/^(?!Module\s)\S+/gm))];
}

/** The Kbuild files are searched, not evaluated, so that a module is found whatever the configuration. */
function optionsOf(modules: readonly string[], { tree, model, output }: Project): Sym[] {
  const options = new Map(modules.map((name) => [name.replaceAll('-', '_'), [] as string[]]));
  for (const file of findTreeFiles(tree).kbuild) {
    const text = (readText(join(tree.source, file)) ?? '').replaceAll('\\\n', ' ');
    const textOf = (name: string) => new RegExp(`^\\s*${name}\\s*:?=(.*)`, 'm').exec(text)?.[1]?.trim() ?? '';
    for (const [, option = '', objects = ''] of text.matchAll(LISTING)) {
      const words = objects.replace(/\$\(([\w-]+)\)/g, (_, name) => textOf(name)).match(/[\w-]+(?=\.o(\s|$))/g);
      for (const word of words ?? []) options.get(word.replaceAll('-', '_'))?.push(option);
    }
  }
  for (const [name, found] of options) {
    if (found.length === 0) output.report(warning(`no option of this tree builds the module ${name}`));
  }
  return [...options.values()].flat().flatMap((name) => model.option(name) ?? []);
}

/** Adds the modules that these mention in their conditions; and for one with no prompt, a module that selects it. */
function withNeeds(options: readonly Sym[], config: Configuration): Set<Sym> {
  const asked = (symbol: Sym) => config.request(symbol)?.text ?? 'n';
  const needed = new Set(options);
  for (let size = 0; size < needed.size; ) {
    for (const symbol of needed) {
      if (asked(symbol) === 'y') continue;
      for (const other of conditionsOn(symbol).flatMap(symbolsOf)) if (asked(other) === 'm') needed.add(other);
    }
    size = needed.size;
    for (const symbol of [...needed].filter((each) => asked(each) !== 'y' && !hasPrompt(each))) {
      const selectors = symbol.selectedBy.map(({ source }) => source).filter((source) => asked(source) !== 'n');
      if (selectors[0] && !selectors.some((source) => asked(source) === 'y' || needed.has(source)))
        needed.add(selectors[0]);
    }
  }
  return needed;
}

function conditionsOn({ entries, defaults }: Sym): Expression[] {
  const around = (entry: Entry | undefined): Expression[] =>
    entry ? [...entry.dependsOn.map(({ expression }) => expression), ...around(entry.block)] : [];
  const fallbacks = defaults.filter(({ entry }) => around(entry).length > 0);
  return [...entries.flatMap(around), ...fallbacks.map(({ condition, value }) => condition ?? value)];
}

/** As Linux does: the new kernel is to carry its configuration, and is not to need files that are not here. */
function adjustLinux({ model, tree, output }: Project, config: Configuration): void {
  const [embedded, inProc] = [model.option('IKCONFIG'), model.option('IKCONFIG_PROC')];
  if (embedded && inProc && config.request(embedded)?.text === 'n') {
    config.set(embedded, 'm');
    config.set(inProc, 'n');
  }
  for (const [name, fallback] of Object.entries(KEY_FILES)) {
    const symbol = model.option(name);
    const file = symbol && config.request(symbol)?.text;
    if (!symbol || !file || file === fallback || readText(resolve(tree.output, file)) !== undefined) continue;
    output.report(warning(`there is no file "${file}", so ${name} becomes "${fallback}"`));
    config.set(symbol, fallback);
  }
}
