// Saying a thing once for each place in the source, so that a bug in a loop does not bury everything else.
import { EXPORT_SYMBOL } from 'linux/export';
import { on_module } from './module-notifier';
import { printk } from './printk';
import { format_site, type StackTrace, stack_trace_save } from './stacktrace';

const seen = new Set<string>();

/** `printk` that logs only the first time at each place. */
export function printk_once(format: string, ...args: unknown[]): void {
  if (first_time_at(stack_trace_save(2, printk_once), format)) printk(format, ...args);
}
EXPORT_SYMBOL(printk_once);

/** Whether `topic` has not come up before at the place that `trace` blames. */
export function first_time_at(trace: StackTrace | null, topic: string): boolean {
  return first_time(`${topic} ${format_site(trace)}`);
}

/** Whether `key` has not come up before. One that ends in `[module]` is forgotten when that module goes. */
export function first_time(key: string): boolean {
  const first = !seen.has(key);
  seen.add(key);
  return first;
}

/** Lets everything be said again. */
export function forget_places(): void {
  seen.clear();
}

// A module that is loaded again starts afresh.
on_module('gone', ({ name }) => {
  for (const key of seen) if (key.endsWith(`[${name}]`)) seen.delete(key);
});
