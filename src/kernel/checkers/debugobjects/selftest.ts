// The boot's self-test: a short script takes one object through its life and makes each kind of mistake on the way. The
// object is never read, so it needs no memory, and nothing is printed or recorded for the mistakes.
import {
  ODEBUG_STATE_ACTIVE as ACTIVE,
  ODEBUG_STATE_DESTROYED as DESTROYED,
  type debug_obj_descr,
  type debug_obj_fixup,
  ODEBUG_STATE_INACTIVE as INACTIVE,
  ODEBUG_STATE_INIT as INIT,
  ODEBUG_STATE_NOTAVAILABLE as UNTRACKED,
} from 'linux/debugobjects_types';
import { core_initcall } from 'linux/init';
import { pr_info } from 'linux/printk';
import { warn_slowpath_fmt } from '../../core/bug';
import { complaints } from './complain';
import {
  __debug_object_activate as activate,
  __debug_object_assert_init as assert_init,
  __debug_object_deactivate as deactivate,
  debug_check_no_obj_freed,
  __debug_object_destroy as destroy,
  __debug_object_free as free,
  __debug_object_init as init,
} from './operations';
import { enabled, lookup } from './table';
import { state_of } from './tracker';

type Operation = (address: number, descr: debug_obj_descr) => unknown;
type Step = [operation: Operation, state_after: number, warnings: number, fixups: number];

const OBJECT = 0x1000;

const ORDINARY: debug_obj_descr = {
  name: 'an ordinary object',
  fixup_init: deactivate_and(init),
  fixup_activate: deactivate_and(activate),
  fixup_destroy: deactivate_and(destroy),
  fixup_free: deactivate_and(free),
};
const STATIC: debug_obj_descr = { name: 'a static object', is_static_object: () => true };

core_initcall(debug_objects_selftest);

function debug_objects_selftest(): number {
  if (!enabled) return 0;
  const before = { ...complaints };
  complaints.quiet = true;
  const failure = run(ordinary_life(), ORDINARY) ?? run(static_life(), STATIC);
  Object.assign(complaints, before);
  if (failure) warn_slowpath_fmt(false, 'ODEBUG: selftest failed: %s', failure);
  else pr_info('ODEBUG: selftest passed\n');
  return 0;
}

function ordinary_life(): Step[] {
  return [
    [activate, UNTRACKED, 1, 0],
    [assert_init, UNTRACKED, 1, 0],
    [init, INIT, 0, 0],
    [activate, ACTIVE, 0, 0],
    [init, INIT, 1, 1],
    [activate, ACTIVE, 0, 0],
    [activate, ACTIVE, 1, 1],
    [destroy, DESTROYED, 1, 1],
    [init, DESTROYED, 1, 0],
    [deactivate, DESTROYED, 1, 0],
    [free, UNTRACKED, 0, 0],
    [init, INIT, 0, 0],
    [activate, ACTIVE, 0, 0],
    [(address) => debug_check_no_obj_freed(address - 8, 16), UNTRACKED, 1, 1],
  ];
}

function static_life(): Step[] {
  return [
    [activate, ACTIVE, 0, 0],
    [deactivate, INACTIVE, 0, 0],
    [free, UNTRACKED, 0, 0],
  ];
}

/** Says what went wrong, if anything did. */
function run(steps: Step[], descr: debug_obj_descr): string | undefined {
  const failed = steps.findIndex((step) => !passes(step, descr));
  if (failed < 0) return undefined;
  const found = [state_of(lookup(OBJECT, descr)), complaints.warnings, complaints.fixups];
  const expected = steps[failed].slice(1);
  return `after step ${failed + 1} of ${descr.name}, the state, warnings and fixups are ${found}, not ${expected}`;
}

function passes([operation, state, warnings, fixups]: Step, descr: debug_obj_descr): boolean {
  complaints.warnings = complaints.fixups = 0;
  operation(OBJECT, descr);
  return state_of(lookup(OBJECT, descr)) === state && complaints.warnings === warnings && complaints.fixups === fixups;
}

function deactivate_and(repeat: Operation): debug_obj_fixup {
  return (address, state) => {
    if (state !== ACTIVE) return false;
    deactivate(address, ORDINARY);
    repeat(address, ORDINARY);
    return true;
  };
}
