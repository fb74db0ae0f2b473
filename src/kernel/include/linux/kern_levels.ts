// Log levels, which go in front of a format: `printk(KERN_ERR + 'no device\n')`.

/** The system is unusable. */
export const KERN_EMERG = '\x010';
/** Something must be done at once. */
export const KERN_ALERT = '\x011';
/** A critical condition. */
export const KERN_CRIT = '\x012';
/** An error. */
export const KERN_ERR = '\x013';
/** A warning; also the level of a message that names none. */
export const KERN_WARNING = '\x014';
/** Normal, but worth noticing. */
export const KERN_NOTICE = '\x015';
/** Information. */
export const KERN_INFO = '\x016';
/** Shown by `dmesg`, and not on the console. */
export const KERN_DEBUG = '\x017';
/** Continues a line that has no newline yet. */
export const KERN_CONT = '\x01c';
