// What the log says when memory runs out. It is not a report: a module that handles NULL has done nothing wrong.
import { __GFP_NOWARN, type gfp_t } from 'linux/gfp_types';
import { pr_warn } from 'linux/printk';
import { now } from '../../core/clock';
import { this_task } from '../../core/context';
import { show_stack } from '../../core/report';
import { stack_trace_save } from '../../core/stacktrace';
import { format_gfp } from '../common/gfp-names';
import { type Zone, zones } from './zone';

/** Nanoseconds between two warnings. */
const QUIET_TIME = 10e9;

let quiet_until = 0;

/** Returns whether it logged anything. */
export function warn_alloc(gfp: gfp_t, what: string): boolean {
  if (gfp & __GFP_NOWARN || now() < quiet_until) return false;
  quiet_until = now() + QUIET_TIME;
  pr_warn('%s: %s, mode:%s, nodemask=(null)\n', this_task.comm, what, format_gfp(gfp));
  show_stack(stack_trace_save(undefined, warn_alloc));
  pr_warn('Mem-Info:\n');
  for (const zone of zones) show_zone(zone);
  return true;
}

function show_zone({ name, free_pages, free_blocks, pages, watermark: { min, low, high } }: Zone): void {
  const kilobytes = [free_pages, min, low, high, pages].map((count) => count * 4);
  pr_warn('Node 0 %s free:%ukB min:%ukB low:%ukB high:%ukB managed:%ukB\n', name, ...kilobytes);
  const blocks = free_blocks.map((count, order) => `${count}*${4 << order}kB`);
  pr_warn('Node 0 %s: %s = %ukB\n', name, blocks.join(' '), free_pages * 4);
}
