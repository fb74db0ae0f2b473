// Signals. A handler runs as an awaited call returns, and may be async itself.
import { EINTR, EINVAL } from 'linux/errno';
import type { SignalAction, SignalInformation } from '../formats/program.h';
import { __kernel, or_errno, raw_call, system_call } from './internal/system';

export * from 'asm/signal';

export const SIG_DFL = 0;
export const SIG_IGN = 1;
export const SIG_ERR = -1;

export const SA_SIGINFO = 0x4;
export const SA_RESTART = 0x1000_0000;
export const SA_NODEFER = 0x4000_0000;
export const SA_RESETHAND = 0x8000_0000;

export const SIG_BLOCK = 0;
export const SIG_UNBLOCK = 1;
export const SIG_SETMASK = 2;

export type siginfo_t = SignalInformation;
export type sighandler_t = ((signal: number) => unknown) | typeof SIG_DFL | typeof SIG_IGN;
type Optional<T> = T | null | 0;

/** It starts as `{}`, which is empty. */
export interface sigset_t {
  bits?: bigint;
}

export interface sigaction {
  sa_handler?: sighandler_t;
  /** It is the handler if there is no other. */
  sa_sigaction?(signal: number, information: siginfo_t, context: unknown): unknown;
  sa_mask?: sigset_t;
  sa_flags?: number;
}

/** Sets a handler that stays, and after which an interrupted call goes on. Returns the one from before, or `SIG_ERR`. */
export function signal(number: number, handler: sighandler_t): sighandler_t | typeof SIG_ERR {
  const before: sigaction = {};
  return sigaction(number, { sa_handler: handler, sa_flags: SA_RESTART }, before) < 0
    ? SIG_ERR
    : (before.sa_handler ?? SIG_DFL);
}

export function sigaction(number: number, action: Optional<sigaction>, before?: Optional<sigaction>): number {
  const old = __kernel.sigaction(number, action ? kernels_form(number, action) : undefined);
  if (typeof old === 'number') return or_errno(old);
  if (before) {
    before.sa_handler = old.handler as sighandler_t;
    before.sa_mask = { bits: old.mask & ~bit(number) };
    const defers = old.mask & bit(number) || typeof old.handler !== 'function';
    before.sa_flags = (old.restarts ? SA_RESTART : 0) + (old.resets ? SA_RESETHAND : 0) + (defers ? 0 : SA_NODEFER);
  }
  return 0;
}

export function kill(pid: number, number: number): Promise<number> {
  return system_call('kill', pid, number);
}

export function raise(number: number): Promise<number> {
  return system_call('tkill', __kernel.identity().tid, number);
}

/** Changes what the running thread blocks. */
export async function sigprocmask(how: number, set: Optional<sigset_t>, before?: Optional<sigset_t>): Promise<number> {
  const { blocked } = __kernel.signal_masks();
  const { bits = 0n } = set || {};
  const mask = set ? [blocked | bits, blocked & ~bits, bits][how] : blocked;
  if (before) before.bits = blocked;
  return mask === undefined ? or_errno(-EINVAL) : system_call('sigprocmask', mask);
}

export function sigpending(set: sigset_t): number {
  set.bits = __kernel.signal_masks().pending;
  return 0;
}

/** Waits, with only these blocked, until a signal has been handled. */
export function sigsuspend({ bits = 0n }: sigset_t): Promise<number> {
  return system_call('sigsuspend', bits);
}

/** Waits for one of these signals, which must be blocked, and puts its number in `taken.value`. */
export async function sigwait({ bits = 0n }: sigset_t, taken: { value: number }): Promise<number> {
  do taken.value = await raw_call('sigwait', bits);
  while (taken.value === -EINTR);
  return 0;
}

export function sigemptyset(set: sigset_t): number {
  set.bits = 0n;
  return 0;
}

export function sigfillset(set: sigset_t): number {
  set.bits = BigInt.asUintN(64, -1n);
  return 0;
}

export function sigaddset(set: sigset_t, number: number): number {
  set.bits = (set.bits ?? 0n) | bit(number);
  return bit(number) ? 0 : or_errno(-EINVAL);
}

export function sigdelset(set: sigset_t, number: number): number {
  set.bits = (set.bits ?? 0n) & ~bit(number);
  return bit(number) ? 0 : or_errno(-EINVAL);
}

export function sigismember({ bits = 0n }: sigset_t, number: number): boolean {
  return (bits & bit(number)) !== 0n;
}

export { sigprocmask as pthread_sigmask };

function kernels_form(number: number, { sa_handler, sa_sigaction, sa_mask, sa_flags = 0 }: sigaction): SignalAction {
  return {
    handler: (sa_flags & SA_SIGINFO ? (sa_sigaction ?? sa_handler) : (sa_handler ?? sa_sigaction)) ?? SIG_DFL,
    mask: (sa_mask?.bits ?? 0n) | (sa_flags & SA_NODEFER ? 0n : bit(number)),
    restarts: (sa_flags & SA_RESTART) !== 0,
    resets: (sa_flags & SA_RESETHAND) !== 0,
  };
}

function bit(number: number): bigint {
  return Number.isInteger(number) && number >= 1 && number <= 64 ? 1n << BigInt(number - 1) : 0n;
}
