// Rate limits: so many events in each interval, and a count of the rest when the next interval begins.
import { EXPORT_SYMBOL } from 'linux/export';
import type { Ptr } from 'linux/layout_types';
import { pr_warn } from 'linux/printk';
import { interrupt_point, now } from '../core/clock';
import { on_module } from '../core/module-notifier';
import { format_site, site_frame, stack_trace_save } from '../core/stacktrace';
import { Embedded } from '../memory/embedded';

/** Enough to reach a module's line through a header's function. */
const SITE_DEPTH = 3;

class Limit {
  private begin: number | undefined;
  private passed = 0;
  private missed = 0;

  /** `interval` is in jiffies, and 0 is no limit. */
  constructor(
    private readonly interval = 5 * CONFIG_HZ,
    private readonly burst = 10,
  ) {}

  allows(): boolean {
    interrupt_point();
    if (this.interval === 0) return true;
    const jiffy = Math.floor((now() * CONFIG_HZ) / 1e9);
    this.begin ??= jiffy;
    if (jiffy > this.begin + this.interval) {
      if (this.missed) pr_warn('%s: %d callbacks suppressed\n', site_frame(stack_trace_save())?.function, this.missed);
      [this.begin, this.passed, this.missed] = [jiffy, 0, 0];
    }
    if (this.passed < this.burst) return ++this.passed > 0;
    this.missed++;
    return false;
  }
}

const states = new Embedded<Limit>('ratelimit_state', 'ratelimit_state_init');
/** Those of each line that logs with a limit, and under '' that of `printk_ratelimit`. */
const shared = new Map<string, Limit>();

/** Initialises a limit of `burst` events in each `interval` of jiffies. An interval of 0 is no limit. */
export function ratelimit_state_init(state: Ptr, interval: number, burst: number): void {
  states.attach(state, new Limit(interval, burst));
}
EXPORT_SYMBOL(ratelimit_state_init);

/** Counts an event, and returns whether it is within the limit. */
export function __ratelimit(state: Ptr): boolean {
  return states.get(state, () => new Limit()).allows();
}
EXPORT_SYMBOL(__ratelimit);

/** `__ratelimit` with the default limit: that of the calling line, or the one that the whole kernel shares. */
export function __printk_ratelimit(is_per_line: boolean): boolean {
  const key = is_per_line ? format_site(stack_trace_save(SITE_DEPTH, __printk_ratelimit)) : '';
  const limit = shared.get(key) ?? new Limit();
  shared.set(key, limit);
  return limit.allows();
}
EXPORT_SYMBOL(__printk_ratelimit);

on_module('gone', ({ name }) => {
  for (const key of shared.keys()) if (key.endsWith(`[${name}]`)) shared.delete(key);
});
