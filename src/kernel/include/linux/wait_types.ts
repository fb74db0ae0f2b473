// The layouts of the things that tasks wait on, at their x86-64 sizes. Their fields are private.
import { array, struct, u32, u64 } from 'linux/types';

/** Tasks that wait for a condition. Initialise it with `init_waitqueue_head`. */
export const wait_queue_head_t = struct('wait_queue_head', { __cookie: u32, __private: array(u64, 2) });
/** An event that tasks wait for. Initialise it with `init_completion`. */
export const completion = struct('completion', { __cookie: u32, __private: array(u64, 3) });
