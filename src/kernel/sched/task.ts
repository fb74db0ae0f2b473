// A task is an async function with a name. The scheduler resumes one at a time, and lets it run until it waits again.
// This file is only the record; context.ts says which task is running, and core.ts chooses the next.
import type { ModuleOwner } from 'linux/module_owner';
import { PF_KTHREAD, TASK_RUNNING, type task_struct } from 'linux/sched_types';
import type { KillReason, StackTrace } from '../../formats/boot-protocol';

/** A call to a blocking function, such as `msleep`. */
export interface BlockingCall {
  readonly name: string;
  readonly trace: StackTrace | null;
  /** What it waits for, in words, for the report of a hung task. */
  readonly awaited?: () => string;
}

export class Task implements task_struct {
  state = TASK_RUNNING;
  /** Where it runs, or last ran. */
  cpu = 0;
  /** The CPUs that it may run on, or null for all. */
  cpus: readonly number[] | null = null;
  /** The module whose code it was last sent into. */
  owner: ModuleOwner | null = null;

  /** What continues it; empty while it runs. A task has two only if it called an async function without awaiting it. */
  continuations: (() => void)[] = [];
  /** Whether it is on the run queue. */
  queued = false;
  signalled = false;
  dead = false;
  /** When it last gave up its CPU. */
  switched_at = 0;
  /** The innermost blocking call that it is in. */
  call: BlockingCall | null = null;
  /** Blocking calls that it has made and not yet awaited. */
  unawaited: BlockingCall[] = [];
  /** Called once, when it ends. */
  on_exit: (killed?: KillReason) => void = () => {};

  constructor(
    readonly pid: number,
    public comm: string,
    public flags: number,
  ) {}
}

/** What a CPU runs when it has no task. Interrupts that arrive then borrow its name. */
export function idle_task(cpu: number): Task {
  const task = new Task(0, `swapper/${cpu}`, PF_KTHREAD);
  task.cpu = cpu;
  return task;
}
