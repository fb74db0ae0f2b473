// The bits of a file's mode.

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

/** The owner may read. */
export const S_IRUSR = 0o400;
/** The owner may write. */
export const S_IWUSR = 0o200;
/** Everyone may read. */
export const S_IRUGO = 0o444;
/** Everyone may write. */
export const S_IWUGO = 0o222;
