// The flags of `open` and the types of file, which the shell and modules must agree on. It is a header, so that each module
// has them compiled in.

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

/** The bits that hold the file's type. */
export const S_IFMT = 0o170000;
/** A character device. */
export const S_IFCHR = 0o020000;
/** A directory. */
export const S_IFDIR = 0o040000;
/** A regular file. */
export const S_IFREG = 0o100000;
/** A symbolic link. */
export const S_IFLNK = 0o120000;
