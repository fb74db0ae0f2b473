// `modprobe -r`: loading, backwards. Only the module that was named must go; the others go if nothing uses them.
import { O_NONBLOCK, O_TRUNC } from '../../formats/system-calls.ts';
import type { Call } from '../shell/command.ts';
import { strerror } from '../shell/command-error.ts';
import type { Catalog } from './catalog.ts';
import { loadOrder } from './load-order.ts';
import { howToRelease, type LoadedModule, loadedModules } from './loaded.ts';

export async function removeWithDependencies(target: string, catalog: Catalog, call: Call): Promise<void> {
  const { options, files, complain } = call;
  if (!(await loadedModules(files)).has(target)) {
    if (catalog.isBuiltIn(target)) complain(`FATAL: Module ${target} is builtin.`);
    else if (options.has('first-time')) complain(`FATAL: Module ${target} is not in kernel.`);
    return;
  }
  // A dry run removes nothing, so it must remember what would be gone by now.
  const gone = new Set<string>();
  const isUsed = ({ refcount, holders }: LoadedModule): boolean =>
    refcount > holders.filter((name) => gone.has(name)).length;

  for (const { name } of loadOrder(catalog, { name: target }).reverse()) {
    const module = gone.has(name) ? undefined : (await loadedModules(files)).get(name);
    if (!module || (name !== target && (isUsed(module) || module.isPermanent))) continue;
    if (isUsed(module)) return complain(`FATAL: Module ${name} is in use.`, await howToRelease(module, files));
    const result = await remove(name, call);
    if (result < 0) return complain(`ERROR: could not remove '${name}': ${strerror(result)}`);
    gone.add(name);
  }
}

async function remove(name: string, { options, print, sys }: Call): Promise<number> {
  if (options.has('verbose')) await print(`rmmod ${name}\n`);
  return options.has('dry-run') ? 0 : sys.delete_module(name, O_NONBLOCK | (options.has('force') ? O_TRUNC : 0));
}
