// The life of a shrinker: allocated, filled in, registered, freed. One that outlives its module is reported and removed.

import { EXPORT_SYMBOL } from 'linux/export';
import { GFP_KERNEL } from 'linux/gfp_types';
import { might_alloc } from 'linux/sched/mm';
import { DEFAULT_SEEKS, type shrinker } from 'linux/shrinker_types';
import { warn_slowpath_fmt } from '../../core/bug';
import { calling_module } from '../../core/call-site';
import { sync_hooks } from '../../core/hooks';
import { on_module, report_leftover } from '../../core/module-notifier';
import { type StackTrace, stack_trace_save } from '../../core/stacktrace';
import { sprintf } from '../../core/vsprintf';
import { should_fail_module_call } from '../common/fault-inject';
import { shrinkers } from './reclaim';

const registered_at = new WeakMap<shrinker, StackTrace>();

/** A shrinker with the name that the format gives, or null. Set its two callbacks, then register it. */
export function shrinker_alloc(_flags: number, format: string, ...args: unknown[]): shrinker | null {
  might_alloc(GFP_KERNEL);
  if (CONFIG_FAULT_INJECTION && should_fail_module_call(GFP_KERNEL)) return null;
  const name = sprintf(format, ...args);
  return { name, count_objects: null, scan_objects: null, batch: 0, seeks: DEFAULT_SEEKS, private_data: null };
}
EXPORT_SYMBOL(shrinker_alloc);

/** From now on, reclaim may call the shrinker, inside any allocation that may sleep and from kswapd. */
export function shrinker_register(shrinker: shrinker): void {
  if (!shrinker.count_objects || !shrinker.scan_objects) {
    warn_slowpath_fmt(true, 'shrinker_register: %s needs both count_objects and scan_objects', shrinker.name);
    return;
  }
  shrinkers.set(shrinker, calling_module());
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(shrinker);
  registered_at.set(shrinker, stack_trace_save(undefined, shrinker_register));
}
EXPORT_SYMBOL(shrinker_register);

/** Unregisters a shrinker, if it is registered. Null is ignored. */
export function shrinker_free(shrinker: shrinker | null): void {
  if (!shrinker) return;
  shrinkers.delete(shrinker);
  if (CONFIG_CHECK_SYNC) sync_hooks.drained?.(shrinker);
}
EXPORT_SYMBOL(shrinker_free);

on_module('going', (module) => {
  for (const [shrinker, owner] of shrinkers) {
    if (owner !== module) continue;
    shrinkers.delete(shrinker);
    const site = registered_at.get(shrinker) ?? null;
    report_leftover(module, `shrinker ${shrinker.name} registered`, site, 'shrinker_free()');
  }
});
