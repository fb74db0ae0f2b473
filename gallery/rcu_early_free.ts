// Unpublishing an entry keeps new readers away. One that has it already needs a grace period to finish.
import { atomic_inc, atomic_t } from 'linux/atomic';
import { ENOMEM } from 'linux/errno';
import { GFP_KERNEL } from 'linux/gfp_types';
import { tasklet_kill, tasklet_schedule, tasklet_setup, tasklet_struct } from 'linux/interrupt';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { kfree_rcu, rcu_assign_pointer, rcu_dereference, rcu_read_lock, rcu_read_unlock } from 'linux/rcupdate';
import { kfree, kzalloc } from 'linux/slab';
import { NULL, ptr, sizeof, static_alloc, struct } from 'linux/types';

declare const FIXED: boolean;

const entry = struct('entry', { hits: atomic_t });
const cache = static_alloc(ptr, 'cache');
const expiry = static_alloc(tasklet_struct, 'expiry');

function expire(): void {
  const old = ptr.load(cache);
  rcu_assign_pointer(cache, NULL);
  if (FIXED) kfree_rcu(old);
  else kfree(old);
}

function look_up(): void {
  rcu_read_lock();
  const found = rcu_dereference(ptr.load(cache));
  if (found) atomic_inc(entry.at(found).hits);
  rcu_read_unlock();
}

function rcu_early_free_init(): number {
  const fresh = kzalloc(sizeof(entry), GFP_KERNEL);
  if (!fresh) return -ENOMEM;
  rcu_assign_pointer(cache, fresh);
  tasklet_setup(expiry, expire);
  tasklet_schedule(expiry);
  look_up();
  return 0;
}

module_init(rcu_early_free_init);
module_exit(() => tasklet_kill(expiry));

MODULE_DESCRIPTION('Frees what an RCU reader may still have');
MODULE_LICENSE('GPL');
