// debug_objects/stats in debugfs: Linux's rows, and after them those that the refill policies are compared by.
import { publish } from 'linux/publish';
import { sprintf } from '../../core/vsprintf';
import { cache_counts } from './cache';
import { complaints } from './complain';
import { all_local_levels, GLOBAL_MINIMUM, global_level, pool_counts, to_free } from './pools';
import { policy, refill_counts } from './refill';
import { table_counts } from './table';

publish('/sys/kernel/debug/debug_objects/stats', {
  show() {
    const rows = {
      max_chain: table_counts.max_chain,
      max_checked: table_counts.max_checked,
      warnings: complaints.warnings,
      fixups: complaints.fixups,
      pool_free: global_level() + all_local_levels(),
      pool_pcp_free: all_local_levels(),
      pool_min_free: pool_counts.lowest,
      pool_used: pool_counts.used,
      pool_max_used: pool_counts.most_used,
      on_free_list: to_free.count,
      objs_allocated: cache_counts.allocated,
      objs_freed: cache_counts.freed,
      refill_policy: policy,
      pool_min_level: GLOBAL_MINIMUM,
      pool_locks: pool_counts.locks,
      refills: refill_counts.refills,
      refill_overlap: refill_counts.overlaps,
      exhaustions: table_counts.exhaustions,
    };
    return Object.entries(rows)
      .map(([name, value]) => sprintf('%-14s:%s\n', name, String(value)))
      .join('');
  },
});
