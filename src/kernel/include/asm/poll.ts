// What a file can be ready for. Modules and user programs share these bits.

/** A read would not wait. */
export const POLLIN = 1;
/** There is urgent data. */
export const POLLPRI = 2;
/** A write would not wait. */
export const POLLOUT = 4;
/** There was an error. It is reported whether or not it was asked for. */
export const POLLERR = 8;
/** The other end has gone. It is reported whether or not it was asked for. */
export const POLLHUP = 0x10;
/** The descriptor is not open. */
export const POLLNVAL = 0x20;
/** Ordinary data can be read. */
export const POLLRDNORM = 0x40;
/** Urgent data can be read. */
export const POLLRDBAND = 0x80;
/** Ordinary data can be written. */
export const POLLWRNORM = 0x100;
/** Urgent data can be written. */
export const POLLWRBAND = 0x200;
