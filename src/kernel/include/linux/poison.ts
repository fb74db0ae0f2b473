// The bytes that slab debugging fills memory with, so that a dump or a wild pointer says where it came from.

/** The red zone of a free object. */
export const SLUB_RED_INACTIVE = 0xbb;
/** The red zone of an object in use. */
export const SLUB_RED_ACTIVE = 0xcc;
/** Padding between and after objects. */
export const POISON_INUSE = 0x5a;
/** A free object, and so also one that has not been initialised. */
export const POISON_FREE = 0x6b;
/** The last byte of a free object. */
export const POISON_END = 0xa5;
