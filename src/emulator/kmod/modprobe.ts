import { existsSync } from 'node:fs';
import { formatDiagnostic } from '../../ground/format-diagnostic.ts';
import type { Call, Command } from '../shell/command.ts';
import { CommandError, EEXIST, EINVAL, ENOENT, ENOEXEC, ENOSYS, strerror } from '../shell/command-error.ts';
import { Catalog, type Found } from './catalog.ts';
import { runCommand } from './commands.ts';
import { staleInstallWarning } from './installing.ts';
import { type LoadStep, loadOrder } from './load-order.ts';
import { loadedModules } from './loaded.ts';
import { removeWithDependencies } from './modprobe-remove.ts';
import { FORCE_FLAGS, joinParameters, parameterNames, readModuleImage } from './module-image.ts';

const REASONS: Record<number, string> = {
  [ENOENT]: 'Unknown symbol in module, or unknown parameter (see dmesg)',
  [ENOSYS]: 'Function not implemented (this kernel has no CONFIG_MODULES)',
};

const INSTALL_AGAIN = "modprobe loads the installed copy: after a rebuild, run tkbuild's target modules_install";

export const modprobe: Command = {
  operands: 'MODULE [NAME=VALUE...]',
  summary: 'load an installed module and what it needs, or unload them',
  arity: [1, Number.POSITIVE_INFINITY],
  options: {
    remove: { short: 'r', help: 'unload the modules, and what they alone needed' },
    all: { short: 'a', help: 'take every operand as a module to load' },
    'dry-run': { short: 'n', help: 'load and unload nothing' },
    verbose: { short: 'v', help: 'print each insmod and rmmod' },
    quiet: { short: 'q', help: 'fail in silence if there is no such module' },
    force: { short: 'f', help: 'ignore version magic and symbol versions' },
    'use-blacklist': { short: 'b', help: 'heed the blacklist for names too, not only for aliases' },
    'ignore-install': { short: 'i', help: "pass over modprobe.d's commands and softdeps for the module named" },
    'ignore-remove': { help: 'the same as -i' },
    'first-time': { help: 'fail if there is nothing to do' },
    'show-depends': { short: 'D', help: 'print what it takes to load the module, and load nothing' },
    'resolve-alias': { short: 'R', help: 'print the modules that a name stands for' },
  },
  async complete({ args, files, sys }) {
    if (args.some((arg) => /^-\w*r|^--remove/.test(arg))) return [...(await loadedModules(files)).keys()];
    const catalog = await Catalog.open(files, sys);
    const [module] = catalog.lookup(args.find((arg) => !arg.startsWith('-')) ?? '');
    const path = module && !args.includes('-a') && catalog.pathOf(module.name);
    return path ? parameterNames(path) : catalog.names();
  },
  async run(call) {
    const { args, options } = call;
    const catalog = await Catalog.open(call.files, call.sys);
    for (const warning of catalog.config.warnings) call.warn(formatDiagnostic(warning, 'modprobe'));
    const count = options.has('all') || options.has('remove') ? args.length : 1;
    let status = 0;
    for (const name of args.slice(0, count)) {
      const modules = await find(name, catalog, call);
      if (modules.length === 0) status = 1;
      for (const module of modules) {
        if (options.has('resolve-alias')) await call.print(`${module.name}\n`);
        else if (options.has('remove')) await removeWithDependencies(module.name, catalog, call);
        else await load(module, args.slice(count), catalog, call);
      }
    }
    return status;
  },
};

async function find(name: string, catalog: Catalog, { options, files, complain }: Call): Promise<Found[]> {
  const modules = catalog.lookup(name);
  if (modules.length > 0) return modules;
  const own = name.replaceAll('-', '_');
  if (options.has('remove') && (await loadedModules(files)).has(own)) return [{ name: own }];
  const where = options.has('remove') ? '.' : ` in directory ${catalog.directory}`;
  if (!options.has('quiet')) complain(`FATAL: Module ${name} not found${where}`, catalog.adviceFor(name));
  return [];
}

async function load(target: Found, parameters: string[], catalog: Catalog, call: Call): Promise<void> {
  const { options, files, complain } = call;
  const { blacklist } = catalog.config;
  const isListing = options.has('show-depends');
  const loaded = isListing ? [] : [...(await loadedModules(files)).values()];
  const present = new Set(loaded.filter(({ isLive }) => isLive).map(({ name }) => name));
  const refuse = (reason: string, fix?: string): void =>
    complain(`ERROR: could not insert '${target.name}': ${reason}`, fix);

  if (present.has(target.name) || (!isListing && catalog.isBuiltIn(target.name))) {
    if (options.has('first-time')) refuse('Module already in kernel');
    else if (parameters.length > 0)
      call.warn(`modprobe: WARNING: ${target.name} is already in the kernel, so its parameters stay as they are\n`);
    return;
  }
  if (blacklist.has(target.name) && (target.alias || options.has('use-blacklist'))) {
    if (!options.has('quiet')) call.warn(`modprobe: WARNING: ${target.name} is blacklisted, so it is not loaded\n`);
    return;
  }
  const isPlain = options.has('ignore-install') || options.has('ignore-remove');
  for (const step of loadOrder(catalog, target, isPlain)) {
    if (present.has(step.name)) continue;
    const own = step.name === target.name && step.alias === target.alias ? joinParameters(parameters) : '';
    const text = [...catalog.optionsOf(step), own].join(' ');
    const command = isPlain && step.name === target.name ? undefined : installCommandOf(step, catalog, call);
    const result = await (command ? install(step, command, text, call) : insert(step, text, catalog, call));
    // Another modprobe may have got there first, but an init can return -EEXIST too.
    const lostRace = result === -EEXIST && (await loadedModules(files)).has(step.name);
    if (result < 0 && !lostRace && step.isRequired) {
      return refuse(REASONS[-result] ?? strerror(result), result === -ENOEXEC ? INSTALL_AGAIN : undefined);
    }
    if (!isListing && !options.has('dry-run')) present.add(step.name);
  }
}

function installCommandOf({ name, hasSoftdeps }: LoadStep, catalog: Catalog, { warn }: Call): string | undefined {
  const command = catalog.commandFor('install', name);
  if (!command || !hasSoftdeps) return command;
  warn(`modprobe: WARNING: ${name} has soft dependencies, so its install command is not run\n`);
  warn(`  fix: to drop them, write 'softdep ${name} pre:' in a file that sorts before modules.softdep\n`);
  return undefined;
}

/** Returns 0 or a negative errno, as does `insert`. */
async function install({ name }: LoadStep, command: string, parameters: string, call: Call): Promise<number> {
  const { options, print } = call;
  if (options.has('show-depends') || options.has('verbose')) await print(`install ${command} ${parameters}\n`);
  if (options.has('show-depends') || options.has('dry-run')) return 0;
  const text = command.replaceAll('$CMDLINE_OPTS', () => parameters);
  return (await runCommand('install', name, text, call)) ? 0 : -EINVAL;
}

async function insert({ name }: LoadStep, parameters: string, catalog: Catalog, call: Call): Promise<number> {
  const { options, print, sys, files, shell } = call;
  const path = catalog.pathOf(name);
  const isShown = options.has('show-depends') || options.has('verbose');
  if (!path) {
    if (!catalog.isBuiltIn(name)) {
      call.warn(`modprobe: ERROR: could not find module by name='${name}'\n`);
      return -ENOENT;
    }
    if (options.has('show-depends')) await print(`builtin ${name}\n`);
    return 0;
  }
  if (isShown) await print(`insmod ${path} ${parameters}\n`);
  if (options.has('show-depends') || options.has('dry-run')) return 0;
  const subject = `ERROR: could not insert '${name}': ${path}`;
  if (!existsSync(path))
    throw new CommandError(`${subject}: No such file or directory`, 'if it was deleted, run depmod');
  const image = readModuleImage(path, subject);
  const warning = staleInstallWarning(path, catalog.directory, files.place);
  if (warning) shell.notify(warning);
  return sys.init_module(image, parameters, options.has('force') ? FORCE_FLAGS : 0);
}
