// The slab debugger, and what the allocators and the MMU report with every checker off.
import type { Twin } from './twins.ts';

const fast = (twin: Twin): Twin => ({ ...twin, flavour: 'fast' });

/** A module whose init runs `body` with a cache of 24-byte `struct item`s. */
function withCache(flags: string, body: string): string {
  return `const item = struct('item', { key: u64, value: u64, next: ptr });
    function init() {
      const cache = KMEM_CACHE(item, ${flags});
      ${body}
      kmem_cache_destroy(cache);
      return 0;
    }`;
}

const slabDebugger: Twin[] = [
  {
    name: 'right_redzone',
    title: /^BUG item \(.*\): Right Redzone overwritten$/,
    says: [
      /First byte 0x41 instead of 0xcc/,
      /FIX item: Restoring Right Redzone \S+=0xcc/,
      /FIX item: Object at \S+ not freed/,
    ],
    source: (bug) =>
      withCache(
        'SLAB_RED_ZONE',
        `const p = kmem_cache_alloc(cache, GFP_KERNEL); // here
        memset(p, 0x41, ${bug('25', '24')});
        kmem_cache_free(cache, p); // here`,
      ),
  },
  {
    name: 'left_redzone',
    title: /: Left Redzone overwritten$/,
    commandLine: 'slab_debug=FZPU,item',
    source: (bug) =>
      withCache(
        '0',
        `const p = kmem_cache_alloc(cache, GFP_KERNEL); // here
        u8.store(p${bug(' - 1')}, 0);
        kmem_cache_free(cache, p); // here`,
      ),
  },
  {
    name: 'kmalloc_redzone',
    title: /^BUG kmalloc-32 .*: kmalloc Redzone overwritten$/,
    commandLine: 'slab_debug=ZU,kmalloc-*',
    source: (bug) => `function init() {
        const p = kmalloc(20, GFP_KERNEL); // here
        memset(p, 0, ${bug('32', 'ksize(p)')});
        kfree(p); // here
        return 0;
      }`,
  },
  {
    name: 'poison_overwritten',
    title: /: Poison overwritten$/,
    says: [
      /First byte 0x7 instead of 0x6b/,
      /starts in struct item\.value/,
      /6b a5/,
      /FIX item: Marking all objects used/,
    ],
    commandLine: 'slab_debug',
    source: (bug) =>
      withCache(
        '0',
        `const p = kmem_cache_alloc(cache, GFP_KERNEL); // here
        ${bug('', 'item.at(p).value = 7n;')}
        kmem_cache_free(cache, p); // here
        ${bug('item.at(p).value = 7n;')}
        kmem_cache_free(cache, kmem_cache_alloc(cache, GFP_KERNEL)); // here`,
      ),
  },
  {
    name: 'poison_as_pointer',
    title: /^general protection fault, probably for non-canonical address 0xa56b6b6b6b6b6b6b$/,
    says: [/The pointer is poison/],
    source: (bug) =>
      withCache(
        'SLAB_POISON',
        `const p = kmem_cache_alloc(cache, GFP_KERNEL);
        ${bug('', 'item.at(p).next = p;')}
        u64.load(item.at(p).next); // here
        kmem_cache_free(cache, p);`,
      ),
  },
  {
    name: 'object_already_free',
    title: /: Object already free$/,
    source: (bug) =>
      withCache(
        'SLAB_CONSISTENCY_CHECKS',
        `const p = kmem_cache_alloc(cache, GFP_KERNEL); // here
        kmem_cache_free(cache, p); // here
        ${bug('kmem_cache_free(cache, p);')} // here`,
      ),
  },
  {
    name: 'objects_remaining',
    title: /: Objects remaining on __kmem_cache_shutdown\(\)$/,
    says: [/Slab cache still has objects when called from init/],
    source: (bug) =>
      withCache(
        'SLAB_STORE_USER',
        `const p = kmem_cache_alloc(cache, GFP_KERNEL); // here
        ${bug('', 'kmem_cache_free(cache, p);')}`,
      ),
  },
];

const alwaysOn: Twin[] = [
  {
    name: 'wrong_cache',
    title: /Wrong slab cache\. item but object is from kmalloc-32$/,
    source: (bug) =>
      withCache(
        'SLAB_NO_MERGE',
        `const p = kmalloc(24, GFP_KERNEL);
        ${bug('kmem_cache_free(cache, p)', 'kfree(p)')}; // here`,
      ),
  },
  {
    name: 'freelist_overwritten',
    title: /: Freechain corrupt$/,
    says: [/The freelist leads to 0x0*41414141: a free object was written to/],
    follows: /Objects remaining/,
    source: (bug) =>
      withCache(
        'SLAB_NO_MERGE',
        `const p = kmem_cache_alloc(cache, GFP_KERNEL);
        kmem_cache_free(cache, p);
        ${bug('memset(p, 0x41, 24);')}
        const pair = [0, 1].map(() => kmem_cache_alloc(cache, GFP_KERNEL)); // here
        kmem_cache_free_bulk(cache, 2, pair);`,
      ),
  },
  {
    name: 'destroyed_cache',
    title: /^BUG: the kmem_cache \w+ has been destroyed$/,
    source: (bug) =>
      withCache('SLAB_NO_MERGE', `${bug('kmem_cache_destroy(cache);')} kmem_cache_shrink(cache); // here`),
  },
  {
    name: 'null_dereference',
    title: /^BUG: kernel NULL pointer dereference, address: 0000000000000008$/,
    says: [/supervisor write access/, /of struct item\.value/],
    source: (bug) =>
      withCache(
        '0',
        `const p = kcalloc(SIZE_MAX, 24, GFP_KERNEL);
        ${bug('', 'if (p)')} item.at(p).value = 1n; // here`,
      ),
  },
  {
    name: 'error_pointer_dereference',
    title: /^BUG: unable to handle page fault for address: fffffffffffffff4$/,
    says: [/-ENOMEM/],
    source: (bug) => `function init() {
        const p: Ptr = ERR_PTR(-ENOMEM);
        ${bug('', 'if (!IS_ERR(p))')} u8.load(p); // here
        return 0;
      }`,
  },
  {
    name: 'guard_page',
    title: /^BUG: unable to handle page fault/,
    says: [/0 bytes to the right of\n allocated 8192-byte region/],
    source: (bug) => `function init() {
        const p = vmalloc(8192); // here
        u64.store(p + ${bug('8185', '4093')}, 1n); // here
        vfree(p);
        return 0;
      }`,
  },
  {
    name: 'vfree_of_kmalloc',
    title: /^Trying to vfree\(\) /,
    says: [/free it with kfree\(\)/],
    source: (bug) => `function init() {
        ${bug('vfree', 'kfree')}(kmalloc(64, GFP_KERNEL)); // here
        return 0;
      }`,
  },
  {
    name: 'kfree_of_pages',
    title: /^BUG: invalid-free of \w+ in kfree$/,
    says: [/free it with free_pages\(\)/],
    source: (bug) => `function init() {
        ${bug('kfree', 'free_page')}(__get_free_page(GFP_KERNEL)); // here
        return 0;
      }`,
  },
  {
    name: 'wrong_order',
    title: /^free_pages: order 0 .* allocated with order 2$/,
    source: (bug) => `function init() {
        free_pages(__get_free_pages(GFP_KERNEL, 2), ${bug('0', '2')}); // here
        return 0;
      }`,
  },
  {
    name: 'negative_size',
    title: /^kmalloc: invalid size -4/,
    source: (bug) => `function init() {
        kfree(kmalloc(${bug('4 - 8', 'size_sub(4, 8)')}, GFP_KERNEL)); // here
        return 0;
      }`,
  },
  {
    name: 'nan_size',
    title: /^memset: invalid size NaN/,
    source: (bug) => `function init() {
        memset(static_alloc(u64, 'word'), 0, Number('${bug('eight', '8')}')); // here
        return 0;
      }`,
  },
  {
    name: 'fractional_address',
    title: /^BUG: invalid address: \d+\.5$/,
    source: (bug) => `function init() {
        u8.load(static_alloc(u64, 'word') + ${bug('7 / 2', '(7 >> 1)')}); // here
        return 0;
      }`,
  },
  {
    name: 'shrinker_left_behind',
    title: /was unloaded with shrinker spare registered$/,
    script: 'echo 2 > /proc/sys/vm/drop_caches',
    source: (bug) => `const spare = shrinker_alloc(0, 'spare');
      function init() {
        if (!spare) return -ENOMEM;
        spare.count_objects = spare.scan_objects = () => 0;
        shrinker_register(spare); // here
        return 0;
      }
      function exit() { ${bug('', 'shrinker_free(spare);')} }`,
  },
];

export const allocators: Twin[] = [...slabDebugger, ...alwaysOn].map(fast);
