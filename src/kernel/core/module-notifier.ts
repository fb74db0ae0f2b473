// The loader tells the layers below it when a module comes and goes, so that each can look for what it left behind.
import type { ModuleOwner } from 'linux/module_owner';

/**
 * `coming`: before the module's top level runs. `live`: its init has succeeded. `going`: its exit has returned, or its
 * init has failed; whatever could still call its code is reported and stopped. `gone`: after that, so memory that it
 * still holds has leaked.
 */
type ModuleEvent = 'coming' | 'live' | 'going' | 'gone';

const listeners: { event: ModuleEvent; listener: (module: ModuleOwner) => void }[] = [];

/** In the order of loading. */
export const linked_modules = new Set<ModuleOwner>();

export function on_module(event: ModuleEvent, listener: (module: ModuleOwner) => void): void {
  listeners.push({ event, listener });
}

export function notify_module(event: ModuleEvent, module: ModuleOwner): void {
  if (event === 'coming') linked_modules.add(module);
  for (const entry of listeners) if (entry.event === event) entry.listener(module);
  if (event === 'gone') linked_modules.delete(module);
}
