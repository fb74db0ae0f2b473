// The layout of a tasklet, at its x86-64 size.
import { array, type Ptr, struct, u32, u64 } from 'linux/types';

/** A function to call soon, in a softirq. Initialise it with `tasklet_setup`. */
export const tasklet_struct = struct('tasklet_struct', { __cookie: u32, __private: array(u64, 4) });

/** It runs in a softirq, so it must not sleep. */
export type tasklet_func_t = (tasklet: Ptr<typeof tasklet_struct>) => void;
