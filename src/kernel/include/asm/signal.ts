// The numbers of signals, and what comes with one. Modules and user programs share them.
export {
  SIGABRT,
  SIGALRM,
  SIGBUS,
  SIGCHLD,
  SIGCONT,
  SIGFPE,
  SIGHUP,
  SIGILL,
  SIGINT,
  SIGIO,
  SIGKILL,
  SIGPIPE,
  SIGPOLL,
  SIGQUIT,
  SIGSEGV,
  SIGTERM,
  SIGTRAP,
  SIGURG,
  SIGUSR1,
  SIGUSR2,
  SIGWINCH,
  SIGXCPU,
} from '../../../formats/signals.h';

/** The highest signal. From 32 up, each one that is sent is delivered; a lower one is pending at most once. */
export const SIGRTMAX = 64;
/** As `si_code`: sent by `kill`. */
export const SI_USER = 0;
/** As `si_code`: sent by the kernel. */
export const SI_KERNEL = 0x80;
/** As `si_code`: sent with a value in `si_int`. */
export const SI_QUEUE = -1;
/** For `kill_fasync`: there is data to read. */
export const POLL_IN = 1;
/** For `kill_fasync`: there is room to write. */
export const POLL_OUT = 2;
/** For `kill_fasync`: there is a message. */
export const POLL_MSG = 3;
/** For `kill_fasync`: there was an error. */
export const POLL_ERR = 4;
/** For `kill_fasync`: there is urgent data. */
export const POLL_PRI = 5;
/** For `kill_fasync`: the other end has gone. */
export const POLL_HUP = 6;
