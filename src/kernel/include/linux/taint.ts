// The kernel's taint flags, by bit number, each with its letter.
export { add_taint, test_taint } from '../../core/taint';

/** P: a module with a proprietary licence was loaded. */
export const TAINT_PROPRIETARY_MODULE = 0;
/** F: a module was loaded by force. */
export const TAINT_FORCED_MODULE = 1;
/** R: a module was unloaded by force. */
export const TAINT_FORCED_RMMOD = 3;
/** B: memory was found corrupt or misused. */
export const TAINT_BAD_PAGE = 5;
/** U: the user asked for a taint. */
export const TAINT_USER = 6;
/** D: there was an oops. */
export const TAINT_DIE = 7;
/** W: there was a warning. */
export const TAINT_WARN = 9;
/** C: a staging driver was loaded. */
export const TAINT_CRAP = 10;
/** O: a module built outside the tree was loaded. */
export const TAINT_OOT_MODULE = 12;
/** L: there was a soft lockup. */
export const TAINT_SOFTLOCKUP = 14;
/** N: a test was run. */
export const TAINT_TEST = 18;
