// The loader tells the floors below it when a module comes and goes, so that each can look for what it left able to call
// its code. In Linux that is a crash at some later time, in no known function; here it is named, and stopped, at the unload.
import { KERN_ERR } from 'linux/kern_levels';
import type { ModuleOwner } from 'linux/module_owner';
import { linked_modules } from './context';
import { printk } from './printk';
import { report } from './report';
import { type StackTrace, stack_trace_print } from './stacktrace';

/**
 * `coming`: before the module's top level runs. `live`: its init has succeeded. `going`: its exit has returned, or its
 * init has failed; whatever could still call its code is reported and stopped. `gone`: after that, so memory that it
 * still holds has leaked.
 */
type ModuleEvent = 'coming' | 'live' | 'going' | 'gone';

const listeners: { event: ModuleEvent; listener: (module: ModuleOwner) => void }[] = [];

export function on_module(event: ModuleEvent, listener: (module: ModuleOwner) => void): void {
  listeners.push({ event, listener });
}

export function notify_module(event: ModuleEvent, module: ModuleOwner): void {
  if (event === 'coming') linked_modules.add(module);
  for (const entry of listeners) if (entry.event === event) entry.listener(module);
  if (event === 'gone') linked_modules.delete(module);
}

/** `what` is as in `timer tick pending`; `site` is where it was set up; `fix` is the call that was missing. */
export function report_leftover(module: ModuleOwner, what: string, site: StackTrace | null, fix: string): void {
  report({
    kind: 'leak',
    title: `BUG: module ${module.name} was unloaded with ${what}`,
    trace: site,
    bare: true,
    details() {
      if (site) printk(`${KERN_ERR}It was set up at:\n`);
      stack_trace_print(site, KERN_ERR);
      printk(`${KERN_ERR}Call %s before the module goes: in its exit function, and when its init fails.\n`, fix);
    },
  });
}
