/** How many bytes of memory one shadow byte covers. */
export const GRANULE = 8;

// Why a granule may not be touched. The values are Linux's, so that its documentation explains our memory dumps.
export const PAGE_FREE = 0xff;
export const PAGE_REDZONE = 0xfe;
export const SLAB_REDZONE = 0xfc;
export const SLAB_FREE = 0xfb;
export const GLOBAL_REDZONE = 0xf9;
export const VMALLOC_INVALID = 0xf8;
