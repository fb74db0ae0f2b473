import type { CoreCalls } from '../../formats/boot-protocol';
import type { SystemCalls } from '../../formats/system-calls';

/** Serves system calls. Each runs in a task that has the calling process's name and pid. */
export function define_syscalls(calls: Partial<SystemCalls & CoreCalls>): void {
  __section('syscalls', calls);
}
