// Callbacks for CPUs that come and go, as they do at a write to /sys/devices/system/cpu/cpuN/online.

import type { cpuhp_callback_t } from 'linux/cpuhotplug_types';
import { this_module } from 'linux/module_owner';
import type { Nullable } from 'linux/types';
import { __cpuhp_add_state, __cpuhp_setup_state } from '../../cpu/hotplug';

export { CPUHP_AP_ONLINE_DYN, CPUHP_BP_PREPARE_DYN, type cpuhp_callback_t } from 'linux/cpuhotplug_types';
export { cpuhp_remove_state, cpuhp_remove_state_nocalls } from '../../cpu/hotplug';

/** Adds callbacks to a stage, and calls `startup` for each online CPU. Returns the state to remove, or a negative errno. */
export function cpuhp_setup_state(
  stage: number,
  name: string,
  startup: Nullable<cpuhp_callback_t>,
  teardown: Nullable<cpuhp_callback_t>,
): Promise<number> {
  return __cpuhp_setup_state(stage, {
    name,
    startup: startup || null,
    teardown: teardown || null,
    owner: this_module(),
  });
}

/** As `cpuhp_setup_state`, but calls nothing now, and so need not be awaited. */
export function cpuhp_setup_state_nocalls(
  stage: number,
  name: string,
  startup: Nullable<cpuhp_callback_t>,
  teardown: Nullable<cpuhp_callback_t>,
): number {
  return __cpuhp_add_state(stage, { name, startup: startup || null, teardown: teardown || null, owner: this_module() });
}
