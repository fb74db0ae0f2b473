// The address space. Every kernel address is below 2^31, so that V8 keeps pointers as small integers and never boxes one.
// The low 128M are never mapped: a small number that is mistaken for a pointer faults.
//
//   0x00000000  NULL, ZERO_SIZE_PTR and whatever is a field's offset away from them
//   0x01000000  percpu pointers   \
//   0x06000000  struct kmem_cache  > handles: they name something, and reading through one faults
//   0x07000000  struct page       /
//   0x08000000  vmalloc space, mapped page by page
//   0x3f000000  static variables  \  the byte array
//   0x40000000  RAM, up to 1G     /

export const PERCPU_HANDLES = 0x0100_0000;
export const CACHE_HANDLES = 0x0600_0000;
export const PAGE_HANDLES = 0x0700_0000;
export const VMALLOC_START = 0x0800_0000;
export const VMALLOC_END = 0x3f00_0000;
export const STATIC_START = 0x3f00_0000;
export const RAM_START = 0x4000_0000;
/** Checkers describe memory in pieces of this size, so a red zone starts at a multiple of it. */
export const GRANULE = 8;
/** User pointers lie from here up. Only copy_from_user and its kin can follow one. */
export const USER_START = 0x7ffc_0000_0000;
