// Allocation flags: where memory may come from, and what the allocator may do to find it. The values are Linux's.

/** A combination of the flags below. */
export type gfp_t = number;

/** Only from the DMA zone, the first 16M. */
export const __GFP_DMA = 0x1;
/** May be high memory. All memory is mapped here, so it matters only to `fail_page_alloc`. */
export const __GFP_HIGHMEM = 0x2;
/** Only from the first 4G, which is all of memory here. */
export const __GFP_DMA32 = 0x4;
/** The page could be moved. None ever is. */
export const __GFP_MOVABLE = 0x8;
/** A shrinker can free it. `kmalloc` takes it from the kmalloc-rcl caches. */
export const __GFP_RECLAIMABLE = 0x10;
/** May use part of the reserve below the minimum watermark. */
export const __GFP_HIGH = 0x20;
/** Reclaim may start I/O. */
export const __GFP_IO = 0x40;
/** Reclaim may call into filesystems. */
export const __GFP_FS = 0x80;
/** Zero the memory. */
export const __GFP_ZERO = 0x100;
/** The caller may sleep, and run the shrinkers itself. */
export const __GFP_DIRECT_RECLAIM = 0x400;
/** Wake kswapd if memory is low. */
export const __GFP_KSWAPD_RECLAIM = 0x800;
/** Log nothing on failure. */
export const __GFP_NOWARN = 0x2000;
/** Reclaim as hard as possible even for a large request, and then fail. */
export const __GFP_RETRY_MAYFAIL = 0x4000;
/** Never return NULL. If there is no memory at all, the kernel panics. */
export const __GFP_NOFAIL = 0x8000;
/** Fail after one light round of reclaim. */
export const __GFP_NORETRY = 0x10000;
/** May use all of the reserve. */
export const __GFP_MEMALLOC = 0x20000;
/** The pages form one compound page, as every block does here. */
export const __GFP_COMP = 0x40000;
/** Must not use the whole reserve, even during reclaim. */
export const __GFP_NOMEMALLOC = 0x80000;
/** Obey the cpuset. There is one node, so it changes nothing. */
export const __GFP_HARDWALL = 0x100000;
/** Only from the node asked for. There is one node, so it changes nothing. */
export const __GFP_THISNODE = 0x200000;
/** Charge it to the calling module, in /sys/kernel/debug/kmem_account. */
export const __GFP_ACCOUNT = 0x400000;
/** Both kinds of reclaim. */
export const __GFP_RECLAIM = __GFP_DIRECT_RECLAIM | __GFP_KSWAPD_RECLAIM;

/** For a caller that cannot sleep and can cope with failure. It fails early, and silently. */
export const GFP_NOWAIT = __GFP_KSWAPD_RECLAIM | __GFP_NOWARN;
/** For a caller that cannot sleep and needs the memory. It reaches into the reserve. */
export const GFP_ATOMIC = __GFP_HIGH | __GFP_KSWAPD_RECLAIM;
/** May sleep, but reclaim must start no I/O. Prefer `memalloc_noio_save`. */
export const GFP_NOIO = __GFP_RECLAIM;
/** May sleep, but reclaim must enter no filesystem. Prefer `memalloc_nofs_save`. */
export const GFP_NOFS = __GFP_RECLAIM | __GFP_IO;
/** The usual choice. It may sleep, so not under a spinlock or in an interrupt. */
export const GFP_KERNEL = __GFP_RECLAIM | __GFP_IO | __GFP_FS;
/** `GFP_KERNEL`, charged to the calling module. */
export const GFP_KERNEL_ACCOUNT = GFP_KERNEL | __GFP_ACCOUNT;
/** For a process's memory that the kernel also reads. */
export const GFP_USER = GFP_KERNEL | __GFP_HARDWALL;
/** For a process's memory that the kernel need not map. */
export const GFP_HIGHUSER = GFP_USER | __GFP_HIGHMEM;
/** For a process's memory that may also be moved. */
export const GFP_HIGHUSER_MOVABLE = GFP_HIGHUSER | __GFP_MOVABLE;
/** Add it to other flags to get memory from the first 16M. */
export const GFP_DMA = __GFP_DMA;
/** Add it to other flags to get memory from the first 4G. */
export const GFP_DMA32 = __GFP_DMA32;

/** The largest block that the page allocator has is 2^10 pages, or 4M. */
export const MAX_PAGE_ORDER = 10;
/** Above this order, the allocator gives up easily. */
export const PAGE_ALLOC_COSTLY_ORDER = 3;
/** Any node. */
export const NUMA_NO_NODE = -1;
