// A task is an async function with a name. The scheduler resumes one at a time, and lets it run until it waits again.
// This file is only the record; context.ts says which task is running, and core.ts chooses the next.
import type { ModuleOwner } from 'linux/module_owner';
import { type cred, PF_KTHREAD, TASK_RUNNING, type task_struct } from 'linux/sched_types';
import type { KillReason, Outcome, StackTrace, User } from '../../formats/boot-protocol';
import type { HeldLock } from './lock.h';

/** The variables of context.ts, put aside. */
export interface Context {
  cpu: number;
  task: Task;
  preempt: number;
  irqs_off: boolean;
  rcu_depth: number;
  spin_depth: number;
  owner: ModuleOwner | null;
  place: string | null;
  manner: number;
}

/** A call of a module's function that has stopped, and that the kernel itself can make go on. */
export interface Suspended {
  /** The place of the `await` that it stands at, if it does. */
  readonly awaits_at: string | undefined;
  /** Runs it to its next stop. Returns what is to be run next, or null if only the scheduler can take it further. */
  step(): Suspended | null;
}

/** A call to a blocking function, such as `msleep`. */
export interface BlockingCall {
  readonly name: string;
  readonly trace: StackTrace | null;
  /** What it waits for, in words, for the report of a hung task. */
  readonly awaited?: () => string;
}

/** Where a task stopped, and how to make it go on or unwind. */
interface Continuation {
  resume(): void;
  unwind(reason: unknown): void;
  call: BlockingCall | null;
}

export function cred_of(user: User): cred {
  const [uid, gid] = [{ val: user.uid }, { val: user.gid }];
  return { uid, euid: uid, fsuid: uid, gid, egid: gid, fsgid: gid, groups: [...user.groups] };
}

const ROOT = cred_of({ uid: 0, gid: 0, groups: [] });

export class Task implements task_struct {
  state = TASK_RUNNING;
  cred = ROOT;
  /** Its context, while it is not running. */
  saved: Context;
  /** The CPUs that it may run on, or null for all. */
  cpus: readonly number[] | null = null;
  /** How many times it has been told to stay on its CPU. */
  pinned = 0;

  /** Empty while it runs. A task has two only if it called an async function without awaiting it. */
  continuations: Continuation[] = [];
  /** Whether it is on the run queue. */
  queued = false;
  /** Whether its sleep has a timeout. */
  timed = false;
  switches = 0;
  /** How many blocking calls it has awaited since it was last given a CPU, and since it last slept. */
  awaits_in_slice = 0;
  awaits_awake = 0;
  /** When it last gave up its CPU. */
  switched_at = 0;
  /** The innermost blocking call that it is in. */
  call: BlockingCall | null = null;
  /** The module's function that it is awaiting, whether that is an init or a probe, and how to stop awaiting it. */
  callee: { name: string; sets_up: boolean; give_up(reason: unknown): void } | null = null;
  /** Blocking calls that it has made and not yet awaited. */
  unawaited: BlockingCall[] = [];
  /** Oldest first, with those of any interrupt that has borrowed it on top. */
  held: HeldLock[] = [];

  /** The calls of instrumented functions that it is in, outermost first. */
  readonly activations = new Set<Suspended>();
  /** Where it was preempted, until it runs again. */
  preempted: Suspended | null = null;
  /** Nanoseconds for which it has run since it last gave up its CPU by itself, but for the present turn. */
  ran = 0;
  /** The promises that its calls have returned in this turn, and that it has not awaited, with what each stands for. */
  readonly unsettled = new Map<object, Suspended | undefined>();
  /** What it is to wait for as soon as the kernel call that it is in has returned. */
  readonly owed_waits: (() => Promise<unknown>)[] = [];
  /** Whether it waits for a promise that only a module can settle. */
  awaits_promise = false;

  /** What it has its priority by. The tasks that serve one process's calls share theirs. */
  process: object = this;
  /** Whether the host is waiting for it to end. */
  foreground = false;
  signalled = false;
  /** Why it is being killed. */
  doom: KillReason | null = null;
  /** How its function ended. */
  outcome: Outcome | null = null;
  on_exit: ((outcome: Outcome) => void) | null = null;

  constructor(
    readonly pid: number,
    public comm: string,
    public flags: number,
    cpu: number,
  ) {
    this.saved = {
      cpu,
      task: this,
      preempt: 0,
      irqs_off: false,
      rcu_depth: 0,
      spin_depth: 0,
      owner: null,
      place: null,
      manner: 0,
    };
  }
}

/** What a CPU runs when it has no task. Interrupts that arrive then borrow its name. */
export function idle_task(cpu: number): Task {
  return new Task(0, `swapper/${cpu}`, PF_KTHREAD, cpu);
}

/** `insmod/12`. */
export function task_name({ comm, pid }: Task): string {
  return `${comm}/${pid}`;
}
