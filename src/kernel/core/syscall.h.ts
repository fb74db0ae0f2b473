import type { Calls } from '../../formats/boot-protocol';

/** Serves system calls. Each runs in a task that has the calling process's name and pid. */
export function define_syscalls(calls: Partial<Calls>): void {
  __section('syscalls', calls);
}
