// The layouts of counters.
import { s32, struct } from 'linux/types';

/** A signed 32-bit integer that interrupts and other CPUs cannot catch half changed. */
export const atomic_t = struct('atomic_t', { counter: s32 });
/** A count of references, which reports and saturates where an `atomic_t` would wrap. */
export const refcount_t = struct('refcount_struct', { refs: atomic_t });
/** A `refcount_t` that calls a function when it reaches zero. */
export const kref = struct('kref', { refcount: refcount_t });
