// Tasks, as modules see them.

/** A thread of control: a kernel thread, or a user process that is in a system call. */
export interface task_struct {
  readonly pid: number;
  /** The name that `ps` and reports show. */
  readonly comm: string;
  /** `PF_` bits. */
  flags: number;
  /** Who it acts for. @added */
  readonly cred: cred;
  /** The pid of its process, which is that of the first thread. @added */
  readonly tgid: number;
  /** The first thread of its process. @added */
  readonly group_leader: task_struct;
  /** `init` for a command, and `init_task` for a kernel thread. @added */
  readonly parent: task_struct;
  /** The same as `parent`. @added */
  readonly real_parent: task_struct;
  /** A `TASK_` state, or `TASK_DEAD` once it has ended. @added */
  readonly __state: number;
  /** Null in a kernel thread. @added */
  readonly mm: mm_struct | null;
  /** What the threads of its process share. @added */
  readonly signal: { readonly tty: tty_struct | null };
  /** The signals that wait for it. @added */
  readonly pending: { readonly signal: sigset_t };
  /** The signals that it has blocked. @added */
  readonly blocked: sigset_t;
}

/** The address space of a process. Walk it with `for_each_vma`. */
export interface mm_struct {
  /** How many mappings of files it has. */
  readonly map_count: number;
}

/** A terminal. Every command has the same one, and a kernel thread has none. */
export interface tty_struct {
  readonly name: string;
}

/** A set of signals: bit `n - 1` of `sig[0]` stands for signal `n`. */
export interface sigset_t {
  readonly sig: readonly bigint[];
}

/** What comes with a signal. */
export interface kernel_siginfo {
  si_signo?: number;
  /** An `SI_` constant. */
  si_code?: number;
  /** A value for the handler. */
  si_int?: number;
  /** Who sent it. */
  si_pid?: number;
  si_uid?: number;
}

/** A user's number. Compare two with `uid_eq`. */
export interface kuid_t {
  readonly val: number;
}

/** A group's number. Compare two with `gid_eq`. */
export type kgid_t = kuid_t;

/** A task's credentials. No program here is set-user-ID, so the real, effective and filesystem ids are the same. */
export interface cred {
  readonly uid: kuid_t;
  readonly euid: kuid_t;
  readonly fsuid: kuid_t;
  readonly gid: kgid_t;
  readonly egid: kgid_t;
  readonly fsgid: kgid_t;
  /** The numbers of the other groups that it is in. */
  readonly groups: readonly number[];
}

/** Running, or waiting only for a CPU. */
export const TASK_RUNNING = 0;
/** Asleep until woken or signalled. */
export const TASK_INTERRUPTIBLE = 0x1;
/** Asleep until woken. After two minutes of this, a task is reported as hung. */
export const TASK_UNINTERRUPTIBLE = 0x2;
/** Asleep until woken or killed. */
export const TASK_KILLABLE = 0x102;
/** Asleep until woken, and never reported as hung. */
export const TASK_IDLE = 0x402;
/** Ended. */
export const TASK_DEAD = 0x80;

/** The task is a workqueue's worker. */
export const PF_WQ_WORKER = 0x20;
/** The task is reclaiming memory. */
export const PF_MEMALLOC = 0x800;
/** The task's allocations must not enter a filesystem. */
export const PF_MEMALLOC_NOFS = 0x40000;
/** The task's allocations must not start I/O. */
export const PF_MEMALLOC_NOIO = 0x80000;
/** The task is a kernel thread. */
export const PF_KTHREAD = 0x200000;
