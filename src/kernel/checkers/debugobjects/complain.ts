// Reporting an operation that an object's state forbids, and letting its type repair the damage. Linux prints the first five
// of a boot; here each is counted, and printed once for each line that commits it.
import type { debug_obj_descr, debug_obj_fixup } from 'linux/debugobjects_types';
import { pr_warn } from 'linux/printk';
import { warn_at } from '../../core/bug';
import { format_track_frames, type Site } from '../../core/call-site';
import { first_time_at } from '../../core/once';
import { function_name, stack_trace_save } from '../../core/stacktrace';
import { sprintf } from '../../core/vsprintf';
import { lookup } from './table';
import { activated_at, active_state_of, initialised_at, state_of } from './tracker';

const STATE_NAMES = ['none', 'initialized', 'inactive', 'active', 'destroyed', 'not available'];

/** `quiet` is for the self-test, whose mistakes are meant. */
export const complaints = { warnings: 0, fixups: 0, quiet: false };

/** Returns whether `fixup` repaired the object. */
export function complain(operation: string, address: number, descr: debug_obj_descr, fixup?: debug_obj_fixup): boolean {
  const state = state_of(lookup(address, descr));
  complaints.warnings++;
  if (!complaints.quiet) print_object(`${operation} ${STATE_NAMES[state]}`, address, descr);
  const repaired = fixup?.(address, state) ?? false;
  if (repaired) complaints.fixups++;
  return repaired;
}

function print_object(mistake: string, address: number, descr: debug_obj_descr): void {
  const trace = stack_trace_save(undefined, complain);
  if (!first_time_at(trace, `${mistake} ${descr.name}`)) return;
  const tracker = lookup(address, descr);
  const hint = descr.debug_hint?.(address) || '0x0';
  const format = 'ODEBUG: %s (active state %u) object: %p object type: %s hint: %s';
  const name = typeof hint === 'function' ? function_name(hint) : hint;
  warn_at(trace, sprintf(format, mistake, active_state_of(tracker), address, descr.name, name), () => {
    if (!tracker) pr_warn('The object was never initialised, or has been freed or moved since.\n');
    print_place('Initialised', initialised_at(tracker));
    print_place('Activated', activated_at(tracker));
  });
}

function print_place(verb: string, site: Site | undefined): void {
  if (!site) return;
  pr_warn('%s at:\n', verb);
  for (const frame of format_track_frames(site)) pr_warn(' %s\n', frame);
}
