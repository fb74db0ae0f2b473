// The bits of `file.f_flags`.

/** Open for reading only. */
export const O_RDONLY = 0;
/** Open for writing only. */
export const O_WRONLY = 1;
/** Open for reading and writing. */
export const O_RDWR = 2;
/** The bits that hold one of the three modes. */
export const O_ACCMODE = 3;
/** Opened with `>`. */
export const O_TRUNC = 0o1000;
/** Opened with `>>`. */
export const O_APPEND = 0o2000;
/** A call that would wait must return `-EAGAIN`. */
export const O_NONBLOCK = 0o4000;
