import { system_call } from './internal/system';

/** Lets other tasks run, and signal handlers. A loop that waits for either needs this, or a sleep. */
export function sched_yield(): Promise<number> {
  return system_call('sched_yield');
}
