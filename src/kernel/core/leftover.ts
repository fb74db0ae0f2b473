// The report of something that an unloaded module left able to call its code. In Linux that is a crash at some later
// time, in no known function; here the thing is named, and stopped, at the unload.
import { KERN_ERR } from 'linux/kern_levels';
import type { ModuleOwner } from 'linux/module_owner';
import { printk } from './printk';
import { report } from './report';
import { type StackTrace, stack_trace_print } from './stacktrace';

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
