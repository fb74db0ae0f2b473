// Static keys: a switch that costs nothing to test, and much to flip. Flipping patches code in Linux, so it may sleep.
import { WARN_ONCE } from 'linux/bug';
import { type Ptr, s32, static_alloc, struct } from 'linux/types';
import { __atomic_change, __atomic_load } from '../../lib/atomic';
import { might_sleep } from '../../sched/might-sleep';

/** A key, which is on while its count is above zero. */
export const static_key = struct('static_key', { enabled: s32 });

type Key = Ptr<typeof static_key>;

/** The address of a new static key that is off. */
export function DEFINE_STATIC_KEY_FALSE(name: string): Key {
  return static_alloc(static_key, name);
}

/** The address of a new static key that is on. */
export function DEFINE_STATIC_KEY_TRUE(name: string): Key {
  const key = static_alloc(static_key, name);
  s32.store(key, 1);
  return key;
}

/** Whether a key that is usually on is on. */
export function static_branch_likely(key: Key): boolean {
  return static_key_enabled(key);
}

/** Whether a key that is usually off is on. */
export function static_branch_unlikely(key: Key): boolean {
  return static_key_enabled(key);
}

/** Whether a key is on. What follows comes after all that preceded its flip. */
export function static_key_enabled(key: Key): boolean {
  return static_key_count(key) > 0;
}

/** A key's count. */
export function static_key_count(key: Key): number {
  return __atomic_load(s32, key, 'acquire');
}

/** Turns a key on. @sleeps */
export function static_branch_enable(key: Key): void {
  force('static_branch_enable', key, 1);
}

/** Turns a key off. @sleeps */
export function static_branch_disable(key: Key): void {
  force('static_branch_disable', key, 0);
}

/** Adds a user, and so turns the key on. @sleeps */
export function static_branch_inc(key: Key): void {
  change(key, (count) => count + 1);
}

/** Takes a user away. The key goes off with the last. @sleeps */
export function static_branch_dec(key: Key): void {
  const old = change(key, (count) => Math.max(count - 1, 0));
  WARN_ONCE(old === 0, 'static_branch_dec() of a key that is off');
}

function force(caller: string, key: Key, value: number): void {
  const old = change(key, (count) => (count > 1 ? count : value));
  WARN_ONCE(old > 1, '%s() of a key that has %d users: do not mix it with static_branch_inc()', caller, old);
}

function change(key: Key, next: (count: number) => number): number {
  might_sleep();
  return __atomic_change(s32, key, 'full', next);
}
