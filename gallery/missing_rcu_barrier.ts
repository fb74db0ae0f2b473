// The callback is this module's code, and runs a grace period later, when that code has gone.

import { ENOMEM } from 'linux/errno';
import { GFP_KERNEL } from 'linux/gfp_types';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { call_rcu, rcu_barrier, rcu_head } from 'linux/rcupdate';
import { kfree, kzalloc } from 'linux/slab';
import { container_of, NULL, type Ptr, sizeof, struct, u32 } from 'linux/types';

declare const FIXED: boolean;

const route = struct('route', { gateway: u32, rcu: rcu_head });
let default_route: Ptr<typeof route> = NULL;

function free_route(head: Ptr<typeof rcu_head>): void {
  kfree(container_of(head, route, 'rcu'));
}

function missing_rcu_barrier_init(): number {
  default_route = kzalloc(sizeof(route), GFP_KERNEL);
  return default_route ? 0 : -ENOMEM;
}

async function missing_rcu_barrier_exit(): Promise<void> {
  call_rcu(route.at(default_route).rcu, free_route);
  if (FIXED) await rcu_barrier();
}

module_init(missing_rcu_barrier_init);
module_exit(missing_rcu_barrier_exit);

MODULE_DESCRIPTION('Unloads with an RCU callback still to come');
MODULE_LICENSE('GPL');
