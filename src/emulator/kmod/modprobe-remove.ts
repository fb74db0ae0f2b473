// `modprobe -r`: loading, backwards. Only the module that was named must go; the others go if nothing uses them.
import { O_NONBLOCK, O_TRUNC } from '../../formats/system-calls.ts';
import type { Call } from '../shell/command.ts';
import { EINVAL, strerror } from '../shell/command-error.ts';
import type { Catalog } from './catalog.ts';
import { runCommand } from './commands.ts';
import { loadOrder } from './load-order.ts';
import { howToRelease, type LoadedModule, loadedModules } from './loaded.ts';

export async function removeWithDependencies(target: string, catalog: Catalog, call: Call): Promise<void> {
  const { options, files, complain } = call;
  const isPlain = options.has('ignore-install') || options.has('ignore-remove');
  const commandFor = (name: string) => (isPlain && name === target ? undefined : catalog.commandFor('remove', name));
  const wanted = (await loadedModules(files)).get(target);
  if (!wanted && !commandFor(target)) {
    if (catalog.isBuiltIn(target)) complain(`FATAL: Module ${target} is builtin.`);
    else if (options.has('first-time')) complain(`FATAL: Module ${target} is not in kernel.`);
    return;
  }
  const order = loadOrder(catalog, { name: target }, isPlain)
    .map(({ name }) => name)
    .reverse();
  if (wanted && !commandFor(target) && isUsed(wanted, order) && !options.has('force')) {
    return complain(`FATAL: Module ${target} is in use.`, await howToRelease(wanted, files));
  }

  // A dry run removes nothing, so it must remember what would be gone by now.
  const gone: string[] = [];
  for (const name of order) {
    if (gone.includes(name)) continue;
    const module = (await loadedModules(files)).get(name);
    if (name !== target && (!module || isUsed(module, gone) || module.isPermanent)) continue;
    const result = await remove(name, commandFor(name), call);
    if (result < 0) return complain(`ERROR: could not remove '${name}': ${strerror(result)}`);
    gone.push(name);
  }
}

/** Whether anything would hold the module once these others are gone. */
function isUsed({ refcount, holders }: LoadedModule, gone: readonly string[]): boolean {
  return refcount > holders.filter((name) => gone.includes(name)).length;
}

async function remove(name: string, command: string | undefined, call: Call): Promise<number> {
  const { options, print, sys } = call;
  if (options.has('verbose')) await print(command ? `remove ${command}\n` : `rmmod ${name}\n`);
  if (options.has('dry-run')) return 0;
  if (command) return (await runCommand('remove', name, command, call)) ? 0 : -EINVAL;
  return sys.delete_module(name, O_NONBLOCK | (options.has('force') ? O_TRUNC : 0));
}
