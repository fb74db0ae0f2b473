// A task is an async function with a name. The scheduler resumes one at a time, and lets it run until it waits again.
// This file is only the record; context.ts says which task is running, and core.ts chooses the next.
import type { ModuleOwner } from 'linux/module_owner';
import {
  type cred,
  type kernel_siginfo,
  type mm_struct,
  PF_KTHREAD,
  type sigset_t,
  TASK_DEAD,
  TASK_INTERRUPTIBLE,
  TASK_KILLABLE,
  TASK_RUNNING,
  type task_struct,
} from 'linux/sched_types';
import type { KillReason, Outcome, StackTrace, User } from '../../formats/boot-protocol';
import { SIGINT } from '../../formats/signals.h';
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

/** A signal that has been sent and not yet taken. */
export interface PendingSignal extends kernel_siginfo {
  readonly si_signo: number;
}

/** What the threads of a user program share. Any other task is a process by itself. */
export interface ThreadGroup {
  /** The first is the leader, and stays in the set until the process ends. */
  readonly threads: Set<Task>;
  readonly mm: mm_struct;
  /** The signals that were sent to the process while every thread had them blocked. */
  readonly pending: PendingSignal[];
  /** What taking this signal would do. */
  disposition(signal: number): 'ignore' | 'handle' | 'die';
}

export function signal_bit(signal: number): bigint {
  return 1n << BigInt(signal - 1);
}

export function cred_of(user: User): cred {
  const [uid, gid] = [{ val: user.uid }, { val: user.gid }];
  return { uid, euid: uid, fsuid: uid, gid, egid: gid, fsgid: gid, groups: [...user.groups] };
}

const ROOT = cred_of({ uid: 0, gid: 0, groups: [] });
/** A command of the shell's runs on the host, and maps nothing. */
const NO_MAPPINGS: mm_struct = { map_count: 0 };
const CONSOLE = { name: 'ttyS0' };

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
  /** Whether Ctrl-C, the hung task detector or `kthread_stop` has signalled it. That cannot be blocked. */
  interrupted = false;
  readonly signals: PendingSignal[] = [];
  blocked_mask = 0n;
  group: ThreadGroup | null = null;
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

  /** Whether it has a signal to take. In a killable sleep, only one that would kill it counts. */
  get signalled(): boolean {
    if (this.state === TASK_KILLABLE) return this.is_dying;
    return this.interrupted || this.deliverable().length > 0;
  }

  set signalled(interrupted: boolean) {
    this.interrupted = interrupted;
  }

  get is_dying(): boolean {
    const kills = ({ si_signo }: PendingSignal): boolean => (this.group?.disposition(si_signo) ?? 'die') === 'die';
    return this.interrupted || this.deliverable().some(kills);
  }

  /** Its own pending signals and its process's, less those that it has blocked. */
  deliverable(): PendingSignal[] {
    if (!this.group) return this.signals;
    return [...this.signals, ...this.group.pending].filter(
      ({ si_signo }) => !(this.blocked_mask & signal_bit(si_signo)),
    );
  }

  get tgid(): number {
    return this.group_leader.pid;
  }

  get group_leader(): Task {
    return this.group?.threads.values().next().value ?? this;
  }

  get parent(): Task {
    return this.flags & PF_KTHREAD || this.pid === 1 ? init_task : init_process;
  }

  get real_parent(): Task {
    return this.parent;
  }

  get __state(): number {
    return this.outcome ? TASK_DEAD : this.state;
  }

  get mm(): mm_struct | null {
    return this.flags & PF_KTHREAD ? null : (this.group?.mm ?? NO_MAPPINGS);
  }

  get signal(): task_struct['signal'] {
    return { tty: this.flags & PF_KTHREAD ? null : CONSOLE };
  }

  get pending(): task_struct['pending'] {
    const first = this.interrupted && !(this.flags & PF_KTHREAD) ? signal_bit(SIGINT) : 0n;
    return { signal: { sig: [this.signals.reduce((all, { si_signo }) => all | signal_bit(si_signo), first)] } };
  }

  get blocked(): sigset_t {
    return { sig: [this.blocked_mask] };
  }
}

/** The ancestor of every task. Like the next, it is only a record, and never runs. */
export const init_task: Task = idle_task(0);
/** What the boot task becomes: the parent of every command. */
export const init_process: Task = Object.assign(new Task(1, 'init', 0, 0), { state: TASK_INTERRUPTIBLE });

/** What a CPU runs when it has no task. Interrupts that arrive then borrow its name. */
export function idle_task(cpu: number): Task {
  return new Task(0, `swapper/${cpu}`, PF_KTHREAD, cpu);
}

/** `insmod/12`. */
export function task_name({ comm, pid }: Task): string {
  return `${comm}/${pid}`;
}
