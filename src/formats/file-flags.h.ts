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
/** Make the file if it is missing. */
export const O_CREAT = 0o100;
/** With `O_CREAT`, fail if it is there. */
export const O_EXCL = 0o200;
/** It is not to become the controlling terminal. */
export const O_NOCTTY = 0o400;
/** A write is to return only once its data is safe. */
export const O_SYNC = 0o4010000;
/** The file's owner is sent `SIGIO`. */
export const O_ASYNC = 0o20000;
/** It is not for a program that this one starts. */
export const O_CLOEXEC = 0o2000000;

/** `fcntl`: another descriptor for the file, at or above the argument. */
export const F_DUPFD = 0;
/** `fcntl`: the file's flags. */
export const F_GETFL = 3;
/** `fcntl`: sets `O_APPEND`, `O_NONBLOCK` and `O_ASYNC`. */
export const F_SETFL = 4;
/** `fcntl`: sets the process that is sent SIGIO. */
export const F_SETOWN = 8;
/** `fcntl`: that process. */
export const F_GETOWN = 9;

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
