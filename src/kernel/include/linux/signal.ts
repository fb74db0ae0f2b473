// Signals and sets of them. linux/sched/signal has the functions that send one.
import type { sigset_t } from 'linux/sched_types';

export * from 'asm/signal';
export type { kernel_siginfo, sigset_t } from 'linux/sched_types';
export { allow_signal, disallow_signal } from '../../process/signal';

/** How many signals there are. */
export const _NSIG = 64;
/** How many words a `sigset_t` has. */
export const _NSIG_WORDS = 1;

/** Whether a set has a signal. */
export function sigismember(set: sigset_t, signal: number): boolean {
  return ((set.sig[0] >> BigInt(signal - 1)) & 1n) === 1n;
}
