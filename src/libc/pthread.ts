// Threads. Each is a task of the kernel's. These functions return 0 or a positive errno, as in C.
import { EBUSY, EDEADLK, EINTR, EINVAL, EPERM, ESRCH } from 'linux/errno';
import { __kernel, raw_call, set_errno } from './internal/system';

export type pthread_t = number;
type Absent = null | 0;

/** It starts as `{}`. It checks for errors: locking it twice is `EDEADLK`, and unlocking another's is `EPERM`. */
export interface pthread_mutex_t {
  owner?: pthread_t;
}

/** It starts as `{}`. */
export interface pthread_cond_t {
  waiters?: object[];
}

interface Thread {
  is_over?: boolean;
  is_detached?: boolean;
  result?: unknown;
}

const threads = new Map<pthread_t, Thread>();

/** Puts the new thread's id in `thread.value`. */
export function pthread_create<T>(
  thread: { value: pthread_t },
  _attributes: Absent,
  body: (argument: T) => unknown,
  argument: T,
): number {
  const id = __kernel.clone(async () => {
    set_errno(0);
    pthread_exit(await body(argument));
  });
  if (id < 0) return -id;
  threads.set(id, {});
  thread.value = id;
  return 0;
}

/** Waits for a thread to end, and puts what it returned in `result.value`. */
export async function pthread_join(id: pthread_t, result?: { value: unknown } | Absent): Promise<number> {
  const thread = threads.get(id);
  if (id === pthread_self()) return EDEADLK;
  if (!thread || thread.is_detached) return thread ? EINVAL : ESRCH;
  await wait(thread, () => thread.is_over === true);
  threads.delete(id);
  if (result) result.value = thread.result;
  return 0;
}

export function pthread_detach(id: pthread_t): number {
  const thread = threads.get(id);
  if (thread) thread.is_detached = true;
  return thread ? 0 : ESRCH;
}

/** Ends the running thread. If that is the first, the process goes on until the others have ended. */
export function pthread_exit(result: unknown): never {
  const thread = threads.get(pthread_self());
  if (thread) __kernel.wake(Object.assign(thread, { is_over: true, result }));
  return __kernel.exit_thread();
}

export function pthread_self(): pthread_t {
  return __kernel.identity().tid;
}

export async function pthread_kill(id: pthread_t, signal: number): Promise<number> {
  return 0 - (await raw_call('tkill', id, signal));
}

export function pthread_mutex_init(mutex: pthread_mutex_t, _attributes?: Absent): number {
  mutex.owner = undefined;
  return 0;
}

export function pthread_mutex_destroy(mutex: pthread_mutex_t): number {
  return mutex.owner ? EBUSY : 0;
}

export async function pthread_mutex_lock(mutex: pthread_mutex_t): Promise<number> {
  if (mutex.owner === pthread_self()) return EDEADLK;
  await wait(mutex, () => take(mutex));
  return 0;
}

export async function pthread_mutex_trylock(mutex: pthread_mutex_t): Promise<number> {
  return (await raw_call('futex', mutex, () => take(mutex), 0)) < 0 ? EBUSY : 0;
}

export function pthread_mutex_unlock(mutex: pthread_mutex_t): number {
  if (mutex.owner !== pthread_self()) return EPERM;
  mutex.owner = undefined;
  __kernel.wake(mutex);
  return 0;
}

export function pthread_cond_init(condition: pthread_cond_t, _attributes?: Absent): number {
  condition.waiters = [];
  return 0;
}

export function pthread_cond_destroy(condition: pthread_cond_t): number {
  return condition.waiters?.length ? EBUSY : 0;
}

export async function pthread_cond_wait(condition: pthread_cond_t, mutex: pthread_mutex_t): Promise<number> {
  const error = pthread_mutex_unlock(mutex);
  if (error) return error;
  const ticket = {};
  condition.waiters = [...(condition.waiters ?? []), ticket];
  await wait(condition, () => !condition.waiters?.includes(ticket));
  return pthread_mutex_lock(mutex);
}

export function pthread_cond_signal(condition: pthread_cond_t): number {
  condition.waiters?.shift();
  __kernel.wake(condition);
  return 0;
}

export function pthread_cond_broadcast(condition: pthread_cond_t): number {
  condition.waiters = [];
  __kernel.wake(condition);
  return 0;
}

function take(mutex: pthread_mutex_t): boolean {
  if (mutex.owner) return false;
  mutex.owner = pthread_self();
  return true;
}

async function wait(key: object, condition: () => boolean): Promise<void> {
  while ((await raw_call('futex', key, condition, Number.POSITIVE_INFINITY)) === -EINTR);
}
