// The numbers of signals on x86-64, which the shell, modules and programs must agree on. No signal stops a process here.

/** The terminal has gone. */
export const SIGHUP = 1;
/** Ctrl-C. */
export const SIGINT = 2;
/** Quit. */
export const SIGQUIT = 3;
/** An illegal instruction. */
export const SIGILL = 4;
/** A breakpoint. */
export const SIGTRAP = 5;
/** `abort`. */
export const SIGABRT = 6;
/** An access to a mapping that has no page there. */
export const SIGBUS = 7;
/** An arithmetic fault. */
export const SIGFPE = 8;
/** It cannot be caught, blocked or ignored. */
export const SIGKILL = 9;
/** For the program's own use. */
export const SIGUSR1 = 10;
/** An access to an address that is not mapped. */
export const SIGSEGV = 11;
/** For the program's own use. */
export const SIGUSR2 = 12;
/** A write that nobody reads. */
export const SIGPIPE = 13;
/** `alarm` has run out. */
export const SIGALRM = 14;
/** A request to end. */
export const SIGTERM = 15;
/** Ignored by default. */
export const SIGCHLD = 17;
/** Ignored by default. */
export const SIGCONT = 18;
/** Urgent data. Ignored by default. */
export const SIGURG = 23;
/** The program has computed for too long. */
export const SIGXCPU = 24;
/** Ignored by default. */
export const SIGWINCH = 28;
/** A file is ready: see `kill_fasync`. */
export const SIGIO = 29;
/** The same as `SIGIO`. */
export const SIGPOLL = 29;

/** The names of signals by their numbers, without `SIG`. */
export const SIGNALS: Readonly<Record<number, string>> = {
  1: 'HUP',
  2: 'INT',
  3: 'QUIT',
  4: 'ILL',
  5: 'TRAP',
  6: 'ABRT',
  7: 'BUS',
  8: 'FPE',
  9: 'KILL',
  10: 'USR1',
  11: 'SEGV',
  12: 'USR2',
  13: 'PIPE',
  14: 'ALRM',
  15: 'TERM',
  17: 'CHLD',
  18: 'CONT',
  23: 'URG',
  24: 'XCPU',
  28: 'WINCH',
  29: 'IO',
};
