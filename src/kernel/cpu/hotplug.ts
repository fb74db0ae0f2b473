// CPU hotplug. Being online is the top of a ladder of states, each with a callback for the way up and one for the way
// down. If a callback fails, the CPU goes back the way it came. Tasks and timers leave an offline CPU by themselves,
// because each looks for an online one when it is next due.

import { CPUHP_AP_ONLINE_DYN, CPUHP_BP_PREPARE_DYN, type cpuhp_callback_t } from 'linux/cpuhotplug_types';
import { EBUSY, EINVAL, ENOSPC, EPERM } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import { pr_info } from 'linux/printk';
import { warn_slowpath_fmt } from '../core/bug';
import {
  CPU_START,
  cpu_online,
  cpu_or_fallback,
  cpu_possible,
  online_cpus,
  set_cpu_online,
  this_cpu,
  this_task,
} from '../core/context';
import { should_fail_call } from '../core/fail-call';
import { sync_hooks } from '../core/hooks';
import { on_module, report_leftover } from '../core/module-notifier';
import { call_site_save, type StackTrace } from '../core/stacktrace';
import { cpu_online_mask, cpumask_assign_cpu } from '../lib/cpumask';
import { unique_origin } from '../locking/acquire';
import { SleepingLock } from '../locking/sleeping-lock';
import { blocking, no_result } from '../sched/blocking';
import { migrate_to } from '../sched/core';
import { call_module, preemptible } from '../sched/module-call';
import { wait_for_all_cpus, wait_for_cpu } from '../sched/preemption';

export interface cpuhp_step {
  readonly name: string;
  readonly startup: cpuhp_callback_t;
  readonly teardown: cpuhp_callback_t;
  readonly owner: ModuleOwner | null;
}

interface State extends cpuhp_step {
  readonly id: number;
  readonly site: StackTrace | null;
}

/** One callback for one CPU. */
interface Rung {
  state: State;
  cpu: number;
}

const STATES_PER_STAGE = 800;

const hotplug_lock = new SleepingLock(unique_origin('rwsem', 'cpu_hotplug_lock'));
const states = new Map<number, State>();

/** The state between the two stages. */
const BRINGUP: State = {
  id: CPUHP_AP_ONLINE_DYN - 1,
  name: 'cpu:bringup',
  startup: (cpu) => set_online(cpu, true),
  teardown: (cpu) => set_online(cpu, false),
  owner: null,
  site: null,
};
states.set(BRINGUP.id, BRINGUP);

/** Keeps CPUs from coming or going until `cpus_read_unlock`. */
export function cpus_read_lock(): Promise<void> {
  return no_result(hotplug_lock.acquire('cpus_read_lock', { shared: true }));
}
EXPORT_SYMBOL(cpus_read_lock);

/** Undoes `cpus_read_lock`. */
export function cpus_read_unlock(): void {
  hotplug_lock.release();
}
EXPORT_SYMBOL(cpus_read_unlock);

/** What `cpuhp_setup_state_nocalls` calls. */
export function __cpuhp_add_state(stage: number, step: cpuhp_step): number {
  if (CONFIG_FAULT_INJECTION && should_fail_call('cpuhp_setup_state')) return -ENOSPC;
  if (stage !== CPUHP_BP_PREPARE_DYN && stage !== CPUHP_AP_ONLINE_DYN) return -EINVAL;
  let id = stage;
  while (states.has(id)) id++;
  if (id >= stage + STATES_PER_STAGE) return -ENOSPC;
  states.set(id, { ...step, id, site: step.owner && call_site_save(__cpuhp_add_state) });
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(hotplug_lock);
  return id;
}
EXPORT_SYMBOL(__cpuhp_add_state);

/** What `cpuhp_setup_state` calls. */
export function __cpuhp_setup_state(stage: number, step: cpuhp_step): Promise<number> {
  const site = call_site_save(__cpuhp_setup_state);
  return locked('cpuhp_setup_state', async () => {
    const id = __cpuhp_add_state(stage, step);
    if (id < 0) return id;
    const state = { ...step, id, site };
    states.set(id, state);
    const error = await climb(
      online_cpus.map((cpu) => ({ state, cpu })),
      'startup',
    );
    if (error) states.delete(id);
    return error || id;
  });
}
EXPORT_SYMBOL(__cpuhp_setup_state);

/** Removes a state, without calling its teardown. */
export function cpuhp_remove_state_nocalls(id: number): void {
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(hotplug_lock);
  if (id === BRINGUP.id || !states.delete(id)) warn_slowpath_fmt(false, 'cpuhp: state %d is not set up', id);
}
EXPORT_SYMBOL(cpuhp_remove_state_nocalls);

/** Calls a state's teardown for every online CPU, and removes it. */
export function cpuhp_remove_state(id: number): Promise<void> {
  return no_result(
    locked('cpuhp_remove_state', async () => {
      const state = id === BRINGUP.id ? undefined : states.get(id);
      if (state) for (const cpu of online_cpus) await invoke({ state, cpu }, 'teardown');
      cpuhp_remove_state_nocalls(id);
      return 0;
    }),
  );
}
EXPORT_SYMBOL(cpuhp_remove_state);

/** Brings a CPU online. Returns 0 or a negative errno. */
export function add_cpu(cpu: number): Promise<number> {
  return switch_cpu('add_cpu', cpu, true);
}
EXPORT_SYMBOL(add_cpu);

/** Takes a CPU other than CPU 0 offline. Returns 0 or a negative errno. */
export function remove_cpu(cpu: number): Promise<number> {
  return switch_cpu('remove_cpu', cpu, false);
}
EXPORT_SYMBOL(remove_cpu);

function switch_cpu(name: string, cpu: number, online: boolean): Promise<number> {
  const is_failed = CONFIG_FAULT_INJECTION && should_fail_call(name);
  return locked(name, async () => (is_failed ? -EBUSY : change_cpu(cpu, online)));
}

function locked(name: string, change: () => Promise<number>): Promise<number> {
  return blocking(name, async () => {
    await hotplug_lock.acquire(name);
    try {
      return await change();
    } finally {
      hotplug_lock.release();
    }
  });
}

async function change_cpu(cpu: number, online: boolean): Promise<number> {
  if (!cpu_possible(cpu)) return -EINVAL;
  if (cpu_online(cpu) === online) return 0;
  if (cpu === 0) return -EPERM;
  const ladder = [...states.values()].sort((a, b) => a.id - b.id).map((state) => ({ state, cpu }));
  return online ? climb(ladder, 'startup') : climb(ladder.reverse(), 'teardown');
}

/** Returns the first error, after undoing the rungs that came before it. */
async function climb(rungs: Rung[], way: 'startup' | 'teardown'): Promise<number> {
  for (const [index, rung] of rungs.entries()) {
    const error = await invoke(rung, way);
    if (!(error < 0)) continue;
    for (const done of rungs.slice(0, index).reverse()) await invoke(done, way === 'startup' ? 'teardown' : 'startup');
    return error;
  }
  return 0;
}

async function invoke({ state, cpu }: Rung, way: 'startup' | 'teardown'): Promise<number> {
  const callback = state[way];
  if (!callback) return 0;
  const task = this_task;
  const { cpus } = task;
  if (state.id >= CPUHP_AP_ONLINE_DYN) {
    task.cpus = [cpu];
    if (CONFIG_PREEMPT) wait_for_cpu(cpu);
    migrate_to(cpu);
  }
  try {
    const name = `the ${way} callback of ${state.name}`;
    const result = await call_module(state.owner, name, () => preemptible(callback)(cpu));
    if (CONFIG_CHECK_SYNC) sync_hooks.answered?.(name, 'amount', result, state.owner, state.site);
    return result;
  } finally {
    task.cpus = cpus;
    if (CONFIG_PREEMPT) wait_for_all_cpus();
    migrate_to(cpu_or_fallback(cpus && !cpus.includes(this_cpu) ? cpus[0] : this_cpu));
  }
}

function set_online(cpu: number, online: boolean): number {
  if (CONFIG_PREEMPT) wait_for_all_cpus();
  set_cpu_online(cpu, online);
  // Linux stops the machine to take a CPU away, and starts a new one from here.
  if (CONFIG_CHECK_SYNC && !online) sync_hooks.grace_period?.();
  if (CONFIG_CHECK_SYNC && online) sync_hooks.released?.(CPU_START);
  cpumask_assign_cpu(cpu, cpu_online_mask, online);
  pr_info(online ? 'smpboot: Booting Node 0 Processor %d\n' : 'smpboot: CPU %d is now offline\n', cpu);
  return 0;
}

on_module('going', (module) => {
  for (const { id, name, owner, site } of states.values()) {
    if (owner !== module) continue;
    states.delete(id);
    report_leftover(module, `CPU hotplug state ${name} set up`, site, 'cpuhp_remove_state()');
  }
});
