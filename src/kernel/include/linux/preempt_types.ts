// The fields of the preempt count. A context may sleep only while all of them are zero.

/** How many times preemption is disabled. */
export const PREEMPT_MASK = 0xff;
/** Set while a softirq is being served. */
export const SOFTIRQ_OFFSET = 0x100;
/** What `local_bh_disable` adds. */
export const SOFTIRQ_DISABLE_OFFSET = 0x200;
/** Non-zero in a softirq, or with softirqs disabled. */
export const SOFTIRQ_MASK = 0xff00;
/** What entering an interrupt handler adds. */
export const HARDIRQ_OFFSET = 0x10000;
/** How deeply interrupt handlers are nested. */
export const HARDIRQ_MASK = 0xf0000;
