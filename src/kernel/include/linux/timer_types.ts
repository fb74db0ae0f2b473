// The layout of a timer, at its x86-64 size.
import { array, type Ptr, ptr, struct, u32, u64 } from 'linux/types';

/** A function to call at a later time. Initialise it with `timer_setup`. `expires` is in jiffies. */
export const timer_list = struct('timer_list', { __cookie: u32, __entry: u64, expires: ptr, __private: array(u64, 2) });

/** It runs in a softirq, so it must not sleep. */
export type timer_func_t = (timer: Ptr<typeof timer_list>) => void;
