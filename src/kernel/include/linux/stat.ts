// The bits of a file's mode.
export { S_IFCHR, S_IFDIR, S_IFLNK, S_IFMT, S_IFREG } from '../../../formats/file-flags.h';

/** The owner may read. */
export const S_IRUSR = 0o400;
/** The owner may write. */
export const S_IWUSR = 0o200;
/** Everyone may read. */
export const S_IRUGO = 0o444;
/** Everyone may write. */
export const S_IWUGO = 0o222;
