// Mistakes in Kbuild files about which Linux is silent or cryptic.
import { posix } from 'node:path';
import { type Diagnostic, error, fail, type Note, warning } from '../../ground/diagnostic.ts';
import { displayPath } from '../../ground/format-diagnostic.ts';
import { didYouMean, nearest } from '../../ground/spelling.ts';
import { refuseRemaking } from '../make/includes.ts';
import { unshield } from '../make/shield.ts';
import { unique } from '../make/words.ts';
import { isDirectory, pathOf } from './lists.ts';
import { locateEntry, type Mention, mentionsIn, type SymbolValue } from './mentions.ts';
import { modnameOf, objectsOf, type Selection, type Unit } from './select.ts';
import type { Directory, Tree } from './tree.ts';
import { unreadKconfig } from './unread-kconfig.ts';
import { checkVariables } from './variable-advice.ts';

const MAX_NOTES = 10;

/** Throws for entries that cannot be built, and warns of those that will not be. */
export function checkSelection(tree: Tree, selection: Selection): void {
  const { builtIn, library, modules } = selection;
  for (const unit of [...builtIn, ...library, ...modules]) checkEntries(tree, unit);
  for (const unit of modules) checkModule(tree, unit);

  const withModules = new Set(modules.map(({ directory }) => directory));
  const withBuiltIn = new Set(builtIn.map(({ directory }) => directory));
  for (const directory of selection.directories.values()) {
    refuseRemaking(directory.make, directory.makefile);
    checkVariables(directory);
    const warnOfFirst = (entries: string[], list: string, fix: string) => {
      const entry = entries.find((each) => !isDirectory(each));
      if (entry === undefined) return;
      const message = `${unshield(pathOf(directory, entry))} will not be built even though ${list} is specified`;
      tree.world.diagnostics.push(warning(message, { location: locateEntry(tree, directory, entry), fix }));
    };
    if (!withModules.has(directory)) {
      warnOfFirst(
        directory.lists.modular,
        'obj-m',
        'descend into its directory with obj-y or obj-m, not with subdir-y',
      );
    }
    if (!withBuiltIn.has(directory) && !tree.request.external) {
      warnOfFirst(directory.lists.builtIn, 'obj-y', 'descend into its directory with obj-y, or list it in obj-m');
    }
  }
}

export function nothingSelected(tree: Tree, { directories }: Selection): Diagnostic {
  const all = [...directories.values()];
  const mentions = all.flatMap((directory) => mentionsIn(tree, directory)).filter(({ list }) => list === 'obj');
  const passedOver = mentions.filter(({ selected, mode, entry }) => !selected || (mode === 'y' && !isDirectory(entry)));
  const symbol = passedOver.flatMap(decidingSymbols)[0]?.name;
  const misspelt = nearest(
    'obj-m',
    all.flatMap(({ make }) => [...make.variables.globals.keys()].filter(isNotAList)),
  );
  let fix = "add a line such as 'obj-m := foo.o'";
  if (symbol) fix = `add ${symbol}=m to the command line, or set it in the kernel's configuration`;
  else if (passedOver.some(({ selected }) => selected)) fix = 'list it in obj-m';
  else if (misspelt && mentions.length === 0) fix = `did you mean 'obj-m' for '${misspelt}'?`;
  return warning('nothing was selected, so there is nothing to build', {
    location: { file: all[0]?.makefile ?? '' },
    notes: [
      ...passedOver.slice(0, MAX_NOTES).map(whyPassedOver),
      ...(symbol && tree.request.external ? unreadKconfig(tree.request.sourceRoot) : []),
    ],
    fix,
  });
}

export function missingSource(tree: Tree, directory: Directory, entry: string, source: string): Diagnostic {
  const { world } = tree;
  const name = unshield(posix.basename(source));
  const neighbours = world.ask('wildcard', [`${posix.dirname(source)}/*`]).map((path) => posix.basename(path));
  const stem = name.replace(/\.ts$/, '');
  const other = neighbours.find((each) => /^\.([cm]?js|[cm]ts|tsx|c)$/.test(each.replace(stem, '')));
  const lookalikes = [...directory.make.variables.globals.keys()].filter((each) => isMisspeltParts(each, stem));
  let fix = didYouMean(
    name,
    neighbours.filter((each) => each.endsWith('.ts')),
  );
  if (lookalikes[0]) fix = `did you mean '${stem}-y' for '${lookalikes[0]}'?`;
  if (other) fix = `only TypeScript is compiled: rename ${other} to ${name}`;
  return error(
    `No rule to make target '${unshield(pathOf(directory, entry))}': there is no ${displayPath(unshield(source))}`,
    {
      location: locateEntry(tree, directory, entry),
      fix: fix ?? `create it, or list the parts in ${stem}-y`,
    },
  );
}

function checkEntries(tree: Tree, unit: Unit): void {
  const entry = objectsOf(unit).find((each) => !each.endsWith('.o'));
  if (entry === undefined) return;
  const written = unshield(entry);
  const isFolder = tree.world.exists(posix.join(tree.sourceRoot, pathOf(unit.directory, entry), 'Kbuild'));
  let fix = `write ${written.replace(/\.\w+$/, '')}.o`;
  if (/[,;]/.test(written)) fix = 'separate the names with spaces alone';
  else if (/["']/.test(written)) fix = 'leave out the quotes';
  else if (isFolder || isDirectory(entry))
    fix = `a directory goes in obj-y or obj-m, as ${written.replace(/\/?$/, '/')}`;
  fail(`'${written}' is not the name of an object`, { location: locateEntry(tree, unit.directory, entry), fix });
}

function checkModule(tree: Tree, { directory, entry, parts }: Unit): void {
  if (!parts || (parts.length > 0 && !parts.includes(entry))) return;
  const stem = unshield(entry).slice(0, -2);
  const own = mentionsIn(tree, directory).filter(({ list }) => list === stem);
  if (parts.length === 0) {
    fail(`no part of the module ${stem}.ko was selected`, {
      location: locateEntry(tree, directory, entry),
      notes: own.slice(0, MAX_NOTES).map(whyPassedOver),
      fix: `list at least one object in ${stem}-y; with such a list, ${stem}.ts is not compiled`,
    });
  }
  fail(`${stem}.o is listed as a part of itself`, {
    location: own.find((mention) => mention.entry === `${stem}.o`)?.location ?? { file: directory.makefile },
    fix: `rename ${stem}.ts, say to ${stem}-main.ts, and list ${stem}-main.o; or give the module another name`,
  });
}

function isMisspeltParts(name: string, stem: string): boolean {
  const [, owner, suffix] = /^(.*)([-_](?:y|objs?|objects))$/.exec(name) ?? [];
  return (
    owner !== undefined && modnameOf(owner) === modnameOf(stem) && !(owner === stem && /^-(y|objs)$/.test(suffix ?? ''))
  );
}

function isNotAList(name: string): boolean {
  return /^obj/i.test(name) && !/^obj(-[ymn]?)?$/.test(name);
}

function decidingSymbols({ guards, symbols }: Mention): SymbolValue[] {
  return guards.find(({ passed }) => !passed)?.symbols ?? symbols;
}

function whyPassedOver(mention: Mention): Note {
  const { entry, guards, selected, location } = mention;
  const guard = guards.find(({ passed }) => !passed);
  const states = unique(
    decidingSymbols(mention).map(({ name, value }) => (value ? `${name}=${value}` : `${name} is not set`)),
  );
  const because = states.length > 0 ? ` because ${states.join(' and ')}` : '';
  if (selected)
    return { message: `${entry} is in obj-y${because}, and only obj-m is built outside the kernel`, location };
  return {
    message: `${entry} is left out${because || (guard ? ' by this conditional' : '')}`,
    location: guard?.location ?? location,
  };
}
