// The arguments of `mmap`.

/** No access. */
export const PROT_NONE = 0;
/** It can be read. */
export const PROT_READ = 1;
/** It can be written. */
export const PROT_WRITE = 2;
/** It can be executed. */
export const PROT_EXEC = 4;
/** The default: the mapping is of a file. */
export const MAP_FILE = 0;
/** Writes reach the driver's memory. */
export const MAP_SHARED = 1;
/** A page is copied when it is first written. */
export const MAP_PRIVATE = 2;
/** Zeroed memory, with no file behind it. */
export const MAP_ANONYMOUS = 0x20;
/** Every page is faulted in at once. */
export const MAP_POPULATE = 0x8000;
