// KASAN and the leak checker, in the default kernel.
import type { Twin } from './twins.ts';

/** The slab debugger is on too, and sees at the free what a write did. */
const REDZONE = /Redzone overwritten$/;
const LEAK = /^unreferenced object/;

export const kasan: Twin[] = [
  {
    name: 'slab_one_byte_over',
    title: /^BUG: KASAN: slab-out-of-bounds in init /,
    says: [/Write of size 1 at/, /0 bytes to the right of\n allocated 13-byte region/, /cache kmalloc-16 of size 16/],
    follows: REDZONE,
    source: (bug) => `function init() {
        const p = kmalloc(13, GFP_KERNEL); // here
        u8.store(p + ${bug('13', '12')}, 1); // here
        kfree(p);
        return 0;
      }`,
  },
  {
    name: 'slab_one_byte_under',
    title: /^BUG: KASAN: slab-out-of-bounds/,
    says: [/Read of size 1 at/, /1 bytes to the left of\n allocated 64-byte region/],
    source: (bug) => `function init() {
        const p = kzalloc(64, GFP_KERNEL); // here
        u8.load(p${bug(' - 1')}); // here
        kfree(p);
        return 0;
      }`,
  },
  {
    name: 'size_of_the_pointer',
    title: /^BUG: KASAN: slab-out-of-bounds/,
    says: [/Read of size 4 at/, /The access is to struct point\.z/],
    source: (bug) => `const point = struct('point', { x: u32, y: u32, z: u32 });
      function init() {
        const p = kzalloc(sizeof(${bug('ptr', 'point')}), GFP_KERNEL); // here
        pr_info('%u\\n', point.at(p).z); // here
        kfree(p);
        return 0;
      }`,
  },
  {
    name: 'string_without_room_for_nul',
    title: /^BUG: KASAN: slab-out-of-bounds/,
    says: [/Write of size 9 at/],
    follows: REDZONE,
    source: (bug) => `function init() {
        const p = kmalloc(strlen('eight ch')${bug('', ' + 1')}, GFP_KERNEL); // here
        strcpy(p, 'eight ch'); // here
        kfree(p);
        return 0;
      }`,
  },
  {
    name: 'large_kmalloc_over',
    title: /^BUG: KASAN: slab-out-of-bounds/,
    says: [/allocated 10001-byte region/],
    source: (bug) => `function init() {
        const p = kmalloc(10001, GFP_KERNEL); // here
        memset(p, 0, ${bug('10002', '10001')}); // here
        kfree(p);
        return 0;
      }`,
  },
  {
    name: 'whole_pages_over',
    title: /^BUG: KASAN: slab-out-of-bounds/,
    says: [/0 bytes to the right of\n allocated 16384-byte region/],
    source: (bug) => `function init() {
        const p = kzalloc(16384, GFP_KERNEL); // here
        u8.load(p + ${bug('16384', '16383')}); // here
        kfree(p);
        return 0;
      }`,
  },
  {
    name: 'slab_use_after_free',
    title: /^BUG: KASAN: slab-use-after-free in init /,
    says: [
      /Allocated by task/,
      /Freed by task/,
      /is in struct user\.ids\[1\]/,
      /8 bytes inside of\n freed 16-byte region/,
    ],
    source: (bug) => `const user = struct('user', { age: u32, ids: array(u32, 3) });
      function init() {
        const cache = KMEM_CACHE(user, 0);
        const p = kmem_cache_zalloc(cache, GFP_KERNEL); // here
        ${bug('kmem_cache_free(cache, p);')} // here
        const other = kmem_cache_alloc(cache, GFP_KERNEL);
        u32.load(user.at(p).ids + 4); // here
        ${bug('', 'kmem_cache_free(cache, p);')}
        kmem_cache_free(cache, other);
        kmem_cache_destroy(cache);
        return 0;
      }`,
  },
  {
    name: 'use_after_free_on_a_hot_line',
    title: /^BUG: KASAN: slab-use-after-free/,
    source: (bug) => `function init() {
        for (let i = 0; i < 100; i++) {
          const p = kzalloc(32, GFP_KERNEL); // here
          kfree(p); // here
          ${bug('if (i === 99) u32.load(p);')} // here
        }
        return 0;
      }`,
  },
  {
    name: 'use_after_free_by_the_kernel',
    title: /^BUG: KASAN: slab-use-after-free in show \(src\/kernel\/fs\/debugfs\.ts:\d+\)$/,
    script: 'cat /sys/kernel/debug/count',
    source: (bug) => `const count = kzalloc(4, GFP_KERNEL); // here
      debugfs_create_u32('count', 0o444, null, count);
      ${bug('kfree(count); // here')}
      function init() { return 0; }
      function exit() { debugfs_remove(debugfs_lookup('count', null)); ${bug('', 'kfree(count);')} }`,
  },
  {
    name: 'use_after_krealloc',
    title: /^BUG: KASAN: slab-use-after-free/,
    source: (bug) => `function init() {
        const p = kzalloc(16, GFP_KERNEL); // here
        const q = krealloc(p, 200, GFP_KERNEL); // here
        u32.load(${bug('p', 'q')}); // here
        kfree(q);
        return 0;
      }`,
  },
  {
    name: 'page_use_after_free',
    title: /^BUG: KASAN: use-after-free/,
    source: (bug) => `function init() {
        const p = __get_free_pages(GFP_KERNEL | __GFP_ZERO, 1); // here
        ${bug('free_pages(p, 1);')} // here
        u8.load(p + PAGE_SIZE + 5); // here
        ${bug('', 'free_pages(p, 1);')}
        return 0;
      }`,
  },
  {
    name: 'vmalloc_one_byte_over',
    title: /^BUG: KASAN: vmalloc-out-of-bounds/,
    says: [/0 bytes to the right of\n allocated 5003-byte region/],
    source: (bug) => `function init() {
        const p = vmalloc(5003); // here
        ${bug('u32', 'u16')}.store(p + 5000, 1); // here
        vfree(p);
        return 0;
      }`,
  },
  {
    name: 'static_over',
    title: /^BUG: KASAN: global-out-of-bounds/,
    says: [/belongs to the variable:\n table \[static_over\]/],
    source: (bug) => `const table = static_alloc(array(u16, 5), 'table');
      function init() {
        u16.store(table + 2 * ${bug('5', '4')}, 1); // here
        return 0;
      }`,
  },
  {
    name: 'kasan_double_free',
    title: /^BUG: KASAN: double-free/,
    source: (bug) => `function init() {
        const p = kmalloc(100, GFP_KERNEL); // here
        kfree(p); // here
        ${bug('kfree(p);')} // here
        return 0;
      }`,
  },
  {
    name: 'kasan_invalid_free',
    title: /^BUG: KASAN: invalid-free/,
    says: [/not the start of an allocation/, /8 bytes inside of/],
    follows: LEAK,
    source: (bug) => `function init() {
        const p = kmalloc(100, GFP_KERNEL); // here
        kfree(p${bug(' + 8')}); // here
        return 0;
      }`,
  },
  {
    name: 'kfree_of_vmalloc',
    title: /^BUG: KASAN: invalid-free/,
    says: [/free it with vfree\(\)/],
    follows: LEAK,
    source: (bug) => `function init() {
        const p = kvmalloc(5 << 20, GFP_KERNEL); // here
        ${bug('kfree', 'kvfree')}(p); // here
        return 0;
      }`,
  },
  {
    name: 'leak_at_unload',
    title: /^unreferenced object 0x[\da-f]+ \(size 5\):$/,
    says: [/6c 65 61 6b 00 +leak\./, /never freed 40 objects \(200 bytes\) from kmalloc\(\)/],
    source: (bug) => `const kept: Ptr[] = [];
      function init() {
        for (let i = 0; i < 40; i++) kept.push(kstrdup('leak', GFP_KERNEL)); // here
        return 0;
      }
      function exit() { ${bug('', 'kfree_bulk(kept.length, kept);')} }`,
  },
  {
    name: 'leak_in_failed_init',
    title: LEAK,
    says: [/from vmalloc\(\)/],
    source: (bug) => `function init() {
        const p = vzalloc(100); // here
        ${bug('return -EIO;', 'kmemleak_not_leak(p); return 0;')}
      }`,
  },
  {
    name: 'leak_of_pages',
    title: /^unreferenced object .* \(size 4096\)/,
    source: (bug) => `function init() {
        const p = alloc_page(GFP_KERNEL); // here
        get_page(p);
        __free_page(p);
        ${bug('', 'put_page(p);')}
        return 0;
      }`,
  },
  {
    name: 'leak_of_a_cache',
    title: LEAK,
    says: [/from kmem_cache_create\(\)/],
    source: (bug) => `function init() {
        const cache = kmem_cache_create('kept', 40, 0, 0, NULL); // here
        ${bug('', 'kmem_cache_destroy(cache);')}
        return 0;
      }`,
  },
  {
    name: 'sleeping_allocation_under_lock',
    title: /^BUG: sleeping function called from invalid context/,
    source: (bug) => `const lock = DEFINE_SPINLOCK('lock');
      function init() {
        spin_lock(lock);
        kfree(kmalloc(8, ${bug('GFP_KERNEL', 'GFP_ATOMIC')})); // here
        spin_unlock(lock);
        return 0;
      }`,
  },
];
