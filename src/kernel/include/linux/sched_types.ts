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
