// The syntax of a printk format, for the kernel that prints it and the compiler that checks it.

/** Its groups are the flags, the width, the precision, the length and the type. */
export const CONVERSION = /%([-+ #0]*)(\*|\d+)?(?:\.(\*|\d*))?(hh|h|ll|l|z|t|L)?(p[a-zA-Z0-9]*|.?)/gs;
