import type { Calls, Host } from '../../formats/boot-protocol';

/** The machine that the kernel runs on: the one undefined symbol of vmlinux. */
export declare const host: Host;

/** Serves system calls. Each runs in a task that has the calling process's name and pid. */
export function define_syscalls(calls: Partial<Calls>): void {
  __section('syscalls', calls);
}
