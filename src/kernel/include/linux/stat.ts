// The bits of a file's mode.
export { S_IFCHR, S_IFDIR, S_IFLNK, S_IFMT, S_IFREG } from '../../../formats/file-flags.h';

/** The owner may read. */
export const S_IRUSR = 0o400;
/** The owner may write. */
export const S_IWUSR = 0o200;
/** The owner may execute. */
export const S_IXUSR = 0o100;
/** The owner may do anything. */
export const S_IRWXU = 0o700;
/** The group may read. */
export const S_IRGRP = 0o040;
/** The group may write. */
export const S_IWGRP = 0o020;
/** The group may execute. */
export const S_IXGRP = 0o010;
/** The group may do anything. */
export const S_IRWXG = 0o070;
/** Others may read. */
export const S_IROTH = 0o004;
/** Others may write. */
export const S_IWOTH = 0o002;
/** Others may execute. */
export const S_IXOTH = 0o001;
/** Others may do anything. */
export const S_IRWXO = 0o007;
/** Everyone may read. */
export const S_IRUGO = 0o444;
/** Everyone may write. */
export const S_IWUGO = 0o222;
/** Everyone may execute. */
export const S_IXUGO = 0o111;
/** Everyone may do anything. */
export const S_IRWXUGO = 0o777;
