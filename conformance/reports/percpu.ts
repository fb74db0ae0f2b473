// Misuses of percpu memory.
import type { Twin } from './twins.ts';

export const percpu: Twin[] = [
  {
    name: 'percpu_preemptible',
    title: /^BUG: using smp_processor_id\(\) in preemptible/,
    source: (bug) => `const hits = DEFINE_PER_CPU(u32, 'hits');
      function init() {
        ${bug('', 'get_cpu();')}
        u32.store(this_cpu_ptr(hits), 1); // here
        ${bug('', 'put_cpu();')}
        return 0;
      }`,
  },
  {
    name: 'percpu_unsafe_add',
    title: /^BUG: using __this_cpu_add\(\) in preemptible/,
    source: (bug) => `const hits = DEFINE_PER_CPU(u32, 'hits');
      function init() {
        ${bug('__this_cpu_inc', 'this_cpu_inc')}(u32, hits); // here
        return 0;
      }`,
  },
  {
    name: 'percpu_dereferenced',
    title: /^BUG: unable to handle page fault/,
    says: [/The address is a percpu pointer: per_cpu_ptr\(\)/],
    source: (bug) => `const hits = DEFINE_PER_CPU(u32, 'hits');
      function init() {
        return u32.load(${bug('hits', 'per_cpu_ptr(hits, 0)')}); // here
      }`,
  },
  {
    name: 'percpu_double_free',
    title: /^BUG: KASAN: double-free/,
    says: [/free_percpu\(\) was given memory that is already free/],
    source: (bug) => `function init() {
        const area = alloc_percpu(u64); // here
        free_percpu(area); // here
        ${bug('free_percpu(area);')} // here
        return 0;
      }`,
  },
  {
    name: 'percpu_copy_freed',
    title: /^BUG: KASAN: invalid-free/,
    says: [/CPU 0's copy of the percpu area/],
    source: (bug) => `function init() {
        const area = alloc_percpu(u64);
        ${bug('free_percpu(per_cpu_ptr(area, 0));')} // here
        free_percpu(area);
        return 0;
      }`,
  },
  {
    name: 'percpu_kfreed',
    title: /^BUG: KASAN: invalid-free/,
    says: [/free it with free_percpu\(\)/],
    source: (bug) => `function init() {
        const area = alloc_percpu(u64);
        ${bug('kfree(area);')} // here
        free_percpu(area);
        return 0;
      }`,
  },
  {
    name: 'percpu_variable_freed',
    title: /^BUG: KASAN: invalid-free/,
    says: [/the percpu variable hits/],
    source: (bug) => `const hits = DEFINE_PER_CPU(u32, 'hits');
      function init() {
        ${bug('free_percpu(hits);')} // here
        return this_cpu_read(u32, hits);
      }`,
  },
  {
    name: 'percpu_overrun',
    title: /^BUG: KASAN: percpu-out-of-bounds/,
    says: [/0 bytes to the right of\n allocated 16-byte region/],
    source: (bug) => `function init() {
        const area = alloc_percpu(array(u32, 4)); // here
        const neighbour = alloc_percpu(u32);
        u32.store(per_cpu_ptr(area, nr_cpu_ids - 1) + ${bug('16', '12')}, 1); // here
        free_percpu(area);
        free_percpu(neighbour);
        return 0;
      }`,
  },
  {
    name: 'percpu_use_after_free',
    title: /^BUG: KASAN: percpu-use-after-free/,
    says: [/is in struct traffic\.tx/],
    source: (bug) => `const traffic = struct('traffic', { rx: u32, tx: u32 });
      function init() {
        const area = alloc_percpu(traffic); // here
        ${bug('free_percpu(area);')} // here
        const sent = this_cpu_read(u32, area + offsetof(traffic, 'tx')); // here
        ${bug('', 'free_percpu(area);')}
        return sent;
      }`,
  },
  {
    name: 'percpu_leak',
    title: /^unreferenced object 0x01\w+ \(size 8\)/,
    says: [/from alloc_percpu\(\)/],
    source: (bug) => `const area = alloc_percpu(u64); // here
      const init = () => (area ? 0 : -ENOMEM);
      function exit() { ${bug('', 'free_percpu(area);')} }`,
  },
  {
    name: 'percpu_pool_leak',
    title: /^unreferenced object/,
    says: [/from percpu_pool_alloc\(\)/],
    source: (bug) => `const pool = DEFINE_PERCPU_POOL('pool', 16, 8, 2, 4);
      function init() {
        percpu_pool_fill(pool, 0);
        ${bug('', 'free_percpu')}(percpu_pool_alloc(pool)); // here
        return 0;
      }
      function exit() { percpu_pool_empty(pool); }`,
  },
  {
    name: 'percpu_sleeps_in_atomic',
    title: /^BUG: sleeping function called from invalid context/,
    source: (bug) => `function init() {
        preempt_disable();
        free_percpu(alloc_percpu_gfp(u32, ${bug('GFP_KERNEL', 'GFP_ATOMIC')})); // here
        preempt_enable();
        return 0;
      }`,
  },
  {
    name: 'percpu_illegal_size',
    title: /^illegal size \(32769\) or align \(8\) for percpu allocation/,
    source: (bug) => `function init() {
        free_percpu(__alloc_percpu(${bug('32769', '32768')}, 8)); // here
        return 0;
      }`,
  },
  {
    name: 'percpu_plain_pointer',
    title: /^BUG: \w+ is used as a percpu pointer$/,
    source: (bug) => `const hits = ${bug('static_alloc', 'DEFINE_PER_CPU')}(u32, 'hits');
      function init() {
        return per_cpu(u32, hits, 0); // here
      }`,
  },
  {
    name: 'percpu_no_such_cpu',
    title: /^BUG: per_cpu_ptr\(\) for CPU \d+$/,
    source: (bug) => `const hits = DEFINE_PER_CPU(u32, 'hits');
      function init() {
        return per_cpu(u32, hits, nr_cpu_ids${bug('', ' - 1')}); // here
      }`,
  },
  {
    name: 'percpu_variable_too_large',
    title: /^BUG: Could not allocate 20000 bytes percpu data for table$/,
    source: (bug) => `const table = DEFINE_PER_CPU(array(u8, ${bug('20000', '2000')}), 'table'); // here
      const init = () => per_cpu(u8, table, 0);`,
  },
  {
    name: 'percpu_counter_not_initialised',
    title: /^BUG: the percpu_counter total is not initialised$/,
    source: (bug) => `const total = static_alloc(percpu_counter, 'total');
      function init() {
        ${bug('', 'percpu_counter_init(total, 0, GFP_KERNEL);')}
        percpu_counter_inc(total); // here
        percpu_counter_destroy(total);
        return 0;
      }`,
  },
];
