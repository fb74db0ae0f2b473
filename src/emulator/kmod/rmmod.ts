import { moduleName } from '../../formats/modinfo.ts';
import { O_NONBLOCK, O_TRUNC } from '../../formats/system-calls.ts';
import { didYouMean } from '../../ground/spelling.ts';
import type { Call, Command } from '../shell/command.ts';
import { strerror } from '../shell/command-error.ts';
import { Catalog } from './catalog.ts';
import { howToRelease, loadedModules } from './loaded.ts';

export const rmmod: Command = {
  operands: 'MODULE...',
  summary: 'unload modules',
  arity: [1, Number.POSITIVE_INFINITY],
  options: { force: { short: 'f', help: 'even if it is referenced, or has no exit function' } },
  complete: async ({ files }) => [...(await loadedModules(files)).keys()],
  async run(call) {
    for (const arg of call.args) await remove(moduleName(arg), call);
  },
};

/** The reason is looked up only after a refusal, so an unload that works is one system call. */
async function remove(name: string, { options, files, sys, complain }: Call): Promise<void> {
  const result = await sys.delete_module(name, O_NONBLOCK | (options.has('force') ? O_TRUNC : 0));
  if (result >= 0) return;
  const loaded = await loadedModules(files);
  const module = loaded.get(name);
  if (!module) {
    if ((await Catalog.open(files, sys)).isBuiltIn(name)) return complain(`ERROR: Module ${name} is builtin.`);
    return complain(`ERROR: Module ${name} is not currently loaded`, didYouMean(name, loaded.keys()));
  }
  if (module.holders.length > 0) {
    return complain(
      `ERROR: Module ${name} is in use by: ${module.holders.join(' ')}`,
      await howToRelease(module, files),
    );
  }
  if (module.refcount > 0 && !options.has('force')) {
    return complain(`ERROR: Module ${name} is in use`, await howToRelease(module, files));
  }
  const fix =
    module.isPermanent && !options.has('force') ? 'give it a module_exit function, or use rmmod -f' : undefined;
  complain(`ERROR: could not remove module ${name}: ${strerror(result)}`, fix);
}
