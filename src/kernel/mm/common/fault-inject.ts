// Makes allocations fail on purpose, so that error paths run. failslab and fail_page_alloc are Linux's, and fail by
// chance or by interval. fail_module_alloc counts the calls that module code makes to any allocator and fails one of
// them, which lets a sweep visit every error path in turn. A __GFP_NOFAIL request never fails.
import { __GFP_DIRECT_RECLAIM, __GFP_HIGHMEM, __GFP_NOFAIL, __GFP_NOWARN, type gfp_t } from 'linux/gfp_types';
import { __setup } from 'linux/init';
import { pr_notice } from 'linux/printk';
import { type Published, publish } from 'linux/publish';
import { SLAB_FAILSLAB, type slab_flags_t } from 'linux/slab_types';
import { current_owner } from '../../core/context';
import { count_module_calls, log_way_back } from '../../core/fail-call';
import { RandomStream } from '../../core/random';
import { dump_stack } from '../../core/report';
import { format_site, stack_trace_save } from '../../core/stacktrace';
import { boolean_file, number_file, shown } from './tunable';

/** Marks the inner allocations of a call that fail_module_alloc has counted already. Linux leaves this bit unused. */
export const __GFP_COUNTED = 0x200;

const chance = new RandomStream('fault-inject');

class FaultAttributes {
  /** In percent. */
  probability = 0;
  interval = 1;
  /** How many more failures there may be; -1 for no limit. */
  times = 1;
  /** How many bytes or pages to let through first. */
  space = 0;
  verbose = 2;
  ignore_gfp_wait = true;
  private calls = 0;

  constructor(private readonly name: string) {}

  should_fail(gfp: gfp_t, size: number): boolean {
    if (this.probability === 0 || this.times === 0 || gfp & __GFP_NOFAIL) return false;
    if (this.ignore_gfp_wait && gfp & __GFP_DIRECT_RECLAIM) return false;
    if (this.space > size) {
      this.space -= size;
      return false;
    }
    if (this.interval > 1 && ++this.calls % this.interval !== 0) return false;
    if (chance.below(100) >= this.probability) return false;

    if (this.verbose > 0 && !(gfp & __GFP_NOWARN)) this.announce();
    if (this.times > 0) this.times--;
    return true;
  }

  /** Takes `<interval>,<probability>,<space>,<times>` from the command line. */
  parse(text: string): boolean {
    if (!/^\d+,\d+,\d+,(-1|\d+)$/.test(text)) return false;
    [this.interval, this.probability, this.space, this.times] = text.split(',').map(Number);
    return true;
  }

  files(): Record<string, Published> {
    return {
      probability: number_file(this, 'probability'),
      interval: number_file(this, 'interval'),
      times: number_file(this, 'times', -1),
      space: number_file(this, 'space'),
      verbose: number_file(this, 'verbose'),
      'ignore-gfp-wait': boolean_file(this, 'ignore_gfp_wait'),
    };
  }

  private announce(): void {
    const { name, interval, probability, space, times } = this;
    pr_notice('FAULT_INJECTION: forcing a failure.\n');
    pr_notice(
      'name %s, interval %lu, probability %lu, space %d, times %d\n',
      name,
      interval,
      probability,
      space,
      times,
    );
    if (this.verbose > 1) dump_stack();
  }
}

const failslab = new FaultAttributes('failslab');
const slab_filter = { marked_only: false };

export function should_failslab(gfp: gfp_t, size: number, flags: slab_flags_t): boolean {
  return (!slab_filter.marked_only || (flags & SLAB_FAILSLAB) !== 0) && failslab.should_fail(gfp, size);
}

if (CONFIG_FAILSLAB) {
  __setup('failslab', (text) => failslab.parse(text));
  publish('/sys/kernel/debug/failslab', () => ({
    ...failslab.files(),
    'cache-filter': boolean_file(slab_filter, 'marked_only'),
  }));
}

const fail_page_alloc = new FaultAttributes('fail_page_alloc');
const page_filter = { min_order: 1, ignore_highmem: true };

export function should_fail_page_alloc(gfp: gfp_t, order: number): boolean {
  if (order < page_filter.min_order || (page_filter.ignore_highmem && gfp & __GFP_HIGHMEM)) return false;
  return fail_page_alloc.should_fail(gfp, 1 << order);
}

if (CONFIG_FAIL_PAGE_ALLOC) {
  __setup('fail_page_alloc', (text) => fail_page_alloc.parse(text));
  publish('/sys/kernel/debug/fail_page_alloc', () => ({
    ...fail_page_alloc.files(),
    'min-order': number_file(page_filter, 'min_order'),
    'ignore-gfp-highmem': boolean_file(page_filter, 'ignore_highmem'),
  }));
}

/** Call number `nth`, from 1, fails. `site` is where it was made, once it has been. */
const module_calls = { count: 0, nth: 0, site: '' };

/** Each allocator asks this once for each call that can return NULL. */
export function should_fail_module_call(gfp: gfp_t): boolean {
  if (!current_owner || gfp & (__GFP_NOFAIL | __GFP_COUNTED) || ++module_calls.count !== module_calls.nth) return false;
  const trace = stack_trace_save(undefined, should_fail_module_call);
  module_calls.site = format_site(trace);
  pr_notice('FAULT_INJECTION: forcing a failure of allocation %d, in %s\n', module_calls.nth, module_calls.site);
  log_way_back(trace);
  return true;
}

__setup('fail_module_alloc', (text) => {
  module_calls.nth = Number(text);
  // The run of a sweep in which nothing fails counts both.
  if (module_calls.nth === 0) count_module_calls();
  return /^\d+$/.test(text);
});

publish('/sys/kernel/debug/fail_module_alloc', () => ({
  nth: number_file(module_calls, 'nth'),
  count: number_file(module_calls, 'count'),
  site: shown(() => module_calls.site),
}));
