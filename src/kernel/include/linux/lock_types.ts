// The layouts of locks, at their x86-64 sizes. Their fields are private.
import { array, struct, u32, u64 } from 'linux/types';

/** A lock that spins, or with CONFIG_PREEMPT_RT sleeps. Initialise it with `spin_lock_init`. */
export const spinlock_t = struct('spinlock', { __cookie: u32 });
/** A lock that spins in every configuration. Initialise it with `raw_spin_lock_init`. */
export const raw_spinlock_t = struct('raw_spinlock', { __cookie: u32 });
/** A lock that sleeps. Initialise it with `mutex_init`. */
export const mutex = struct('mutex', { __cookie: u32, __private: array(u64, 3) });
/** A sleeping lock for many readers or one writer. Initialise it with `init_rwsem`. */
export const rw_semaphore = struct('rw_semaphore', { __cookie: u32, __private: array(u64, 4) });
/** A counting semaphore. Initialise it with `sema_init`. */
export const semaphore = struct('semaphore', { __cookie: u32, __private: array(u64, 2) });
