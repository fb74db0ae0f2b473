// User processes. A process is only a name and a pid, under which the shell's commands make system calls.
import type { Calls, KillReason } from '../../formats/boot-protocol.ts';

const MESSAGES: Record<KillReason, string> = {
  oops: 'Killed',
  hung: 'Killed: it would never have returned',
  interrupt: 'Interrupted',
  panic: 'the kernel has panicked',
};

/** The task that served a system call ended before the call returned. */
export class ProcessKilled extends Error {
  override name = 'ProcessKilled';
  readonly reason: KillReason;

  constructor(reason: KillReason) {
    super(MESSAGES[reason]);
    this.reason = reason;
  }
}

/** An object with a method for every system call. A kernel that lacks one answers -ENOSYS. */
export function systemCalls(call: (name: keyof Calls, args: unknown[]) => Promise<unknown>): Calls {
  return new Proxy({} as Calls, {
    // Without the exception, awaiting a process would make a system call named `then`.
    get: (_, name) => (name === 'then' ? undefined : (...args: unknown[]) => call(name as keyof Calls, args)),
  });
}
