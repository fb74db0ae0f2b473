// The two stages of bringing a CPU up. Taking it down goes through them backwards.

/** Callbacks that run on another CPU: startup before the CPU is online, and teardown after it is offline. */
export const CPUHP_BP_PREPARE_DYN = 100;
/** Callbacks that run on the CPU itself, while it is online. */
export const CPUHP_AP_ONLINE_DYN = 1000;

/** Returns 0 or a negative errno, which undoes the whole change. It may be async. */
export type cpuhp_callback_t = ((cpu: number) => number | Promise<number>) | null;
