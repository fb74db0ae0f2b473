// Chains of callbacks, by which one module tells others of an event. Calling a chain returns what its last callback did.
import { rcu_read_lock, rcu_read_unlock, synchronize_rcu } from 'linux/rcupdate';
import { down_read, down_write, init_rwsem, rw_semaphore, up_read, up_write } from 'linux/rwsem';
import { spin_lock_init, spin_lock_irqsave, spin_unlock_irqrestore, spinlock_t } from 'linux/spinlock';
import { type Ptr, static_alloc, struct, u32, u64 } from 'linux/types';
import {
  __notifier_blocking,
  __notifier_call,
  __notifier_call_sleeping,
  __notifier_init,
  __notifier_register,
  __notifier_unregister,
  type notifier_block,
} from '../../module/notifier-chain';

export type { notifier_block } from '../../module/notifier-chain';

/** A chain that is called from a task, and whose callbacks may sleep. */
export const blocking_notifier_head = struct('blocking_notifier_head', { __cookie: u32, rwsem: rw_semaphore });
/** A chain that may be called anywhere, and whose callbacks must not sleep. */
export const atomic_notifier_head = struct('atomic_notifier_head', { __cookie: u32, lock: spinlock_t, __private: u64 });
/** A chain that its user locks. Each change counts in `changes`, so that KCSAN sees two with no lock. */
export const raw_notifier_head = struct('raw_notifier_head', { __cookie: u32, changes: u32 });

type Blocking = Ptr<typeof blocking_notifier_head>;
type Atomic = Ptr<typeof atomic_notifier_head>;
type Raw = Ptr<typeof raw_notifier_head>;

/** The callback does not care about the event. */
export const NOTIFY_DONE = 0;
/** The callback has dealt with it. */
export const NOTIFY_OK = 1;
/** The bit that keeps later callbacks from being called. */
export const NOTIFY_STOP_MASK = 0x8000;
/** The callback has dealt with it, and no other need hear. */
export const NOTIFY_STOP = 0x8001;
/** The callback refuses it. */
export const NOTIFY_BAD = 0x8002;

/** What a callback returns for 0 or a negative errno. */
export function notifier_from_errno(error: number): number {
  return error ? NOTIFY_STOP_MASK | (NOTIFY_OK - error) : NOTIFY_OK;
}

/** The errno in a chain's result, or 0. */
export function notifier_to_errno(result: number): number {
  return Math.min(NOTIFY_OK - (result & ~NOTIFY_STOP_MASK), 0);
}

/** Initialises a chain, empty. */
export function BLOCKING_INIT_NOTIFIER_HEAD(head: Blocking): void {
  __notifier_init(head);
  init_rwsem(blocking_notifier_head.at(head).rwsem, 'notifier.rwsem');
}

/** The address of a new static chain. */
export function BLOCKING_NOTIFIER_HEAD(name: string): Blocking {
  const head = static_alloc(blocking_notifier_head, name);
  BLOCKING_INIT_NOTIFIER_HEAD(head);
  return head;
}

/** Adds a callback. Returns 0, or -EEXIST if it is there. */
export function blocking_notifier_chain_register<T>(head: Blocking, block: notifier_block<T>): Promise<number> {
  return __notifier_blocking('blocking_notifier_chain_register', async () => {
    const { rwsem } = blocking_notifier_head.at(head);
    await down_write(rwsem);
    const error = __notifier_register(head, block);
    up_write(rwsem);
    return error;
  });
}

/** Takes a callback off, once no call of the chain is under way. Returns 0 or -ENOENT. */
export function blocking_notifier_chain_unregister<T>(head: Blocking, block: notifier_block<T>): Promise<number> {
  return __notifier_blocking('blocking_notifier_chain_unregister', async () => {
    const { rwsem } = blocking_notifier_head.at(head);
    await down_write(rwsem);
    const error = __notifier_unregister(head, block);
    up_write(rwsem);
    return error;
  });
}

/** Calls each callback in turn, until one says to stop. */
export function blocking_notifier_call_chain(head: Blocking, action: number, data: unknown): Promise<number> {
  return __notifier_blocking('blocking_notifier_call_chain', async () => {
    const { rwsem } = blocking_notifier_head.at(head);
    await down_read(rwsem);
    const result = await __notifier_call_sleeping(head, action, data);
    up_read(rwsem);
    return result;
  });
}

/** Initialises a chain, empty. */
export function ATOMIC_INIT_NOTIFIER_HEAD(head: Atomic): void {
  __notifier_init(head);
  spin_lock_init(atomic_notifier_head.at(head).lock, 'notifier.lock');
}

/** The address of a new static chain. */
export function ATOMIC_NOTIFIER_HEAD(name: string): Atomic {
  const head = static_alloc(atomic_notifier_head, name);
  ATOMIC_INIT_NOTIFIER_HEAD(head);
  return head;
}

/** Adds a callback. Returns 0, or -EEXIST if it is there. */
export function atomic_notifier_chain_register<T>(head: Atomic, block: notifier_block<T>): number {
  const { lock } = atomic_notifier_head.at(head);
  const flags = spin_lock_irqsave(lock);
  const error = __notifier_register(head, block);
  spin_unlock_irqrestore(lock, flags);
  return error;
}

/** Takes a callback off, and sleeps until no call can still be in it. Returns 0 or -ENOENT. */
export function atomic_notifier_chain_unregister<T>(head: Atomic, block: notifier_block<T>): Promise<number> {
  return __notifier_blocking('atomic_notifier_chain_unregister', async () => {
    const { lock } = atomic_notifier_head.at(head);
    const flags = spin_lock_irqsave(lock);
    const error = __notifier_unregister(head, block);
    spin_unlock_irqrestore(lock, flags);
    await synchronize_rcu();
    return error;
  });
}

/** Calls each callback in turn, as an RCU reader, until one says to stop. */
export function atomic_notifier_call_chain(head: Atomic, action: number, data: unknown): number {
  rcu_read_lock();
  const result = __notifier_call(head, action, data);
  rcu_read_unlock();
  return result;
}

/** Initialises a chain, empty. */
export function RAW_INIT_NOTIFIER_HEAD(head: Raw): void {
  __notifier_init(head);
  raw_notifier_head.at(head).changes = 0;
}

/** The address of a new static chain. */
export function RAW_NOTIFIER_HEAD(name: string): Raw {
  const head = static_alloc(raw_notifier_head, name);
  RAW_INIT_NOTIFIER_HEAD(head);
  return head;
}

/** Adds a callback. Returns 0, or -EEXIST if it is there. */
export function raw_notifier_chain_register<T>(head: Raw, block: notifier_block<T>): number {
  raw_notifier_head.at(head).changes++;
  return __notifier_register(head, block);
}

/** Takes a callback off. Returns 0 or -ENOENT. */
export function raw_notifier_chain_unregister<T>(head: Raw, block: notifier_block<T>): number {
  raw_notifier_head.at(head).changes++;
  return __notifier_unregister(head, block);
}

/** Calls each callback in turn, until one says to stop. None may be async. */
export function raw_notifier_call_chain(head: Raw, action: number, data: unknown): number {
  return __notifier_call(head, action, data);
}
