// A module, as the layers below the loader know it.

/** What `THIS_MODULE` is. Things that must not outlive a module's code record their owner. */
export interface ModuleOwner {
  readonly name: string;
}

/** The module that this code is linked into, or null if it is built in. */
export function this_module(): ModuleOwner | null {
  return __this_module as ModuleOwner | null;
}
