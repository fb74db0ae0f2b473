// Objects that are used out of turn, as debugobjects sees them. Each is repaired, so no other report follows.
import type { Twin } from './twins.ts';

const odebug = (mistake: string, type: string, hint: string, activeState = 0): RegExp =>
  new RegExp(`^ODEBUG: ${mistake} \\(active state ${activeState}\\) object: \\w+ object type: ${type} hint: ${hint}$`);

/** A timer that is armed in memory from `allocate`, which `free` then frees. */
const freedTimer = (name: string, allocate: string, free: string): Twin => ({
  name,
  title: odebug('free active', 'timer_list', 'tick'),
  script: 'sleep 1',
  source: (bug) => `function tick() { BUG(); }
    function init() {
      const memory = ${allocate};
      const timer = ${allocate.includes('percpu') ? 'per_cpu_ptr(memory, nr_cpu_ids - 1)' : 'memory'} + 400;
      timer_setup(timer, tick, 0); // here
      mod_timer(timer, jiffies() + 10); // here
      ${bug('', 'timer_delete_sync(timer);')}
      ${free}; // here
      return 0;
    }`,
});

export const lifetimes: Twin[] = [
  freedTimer('timer_kfreed', 'kmalloc(512, GFP_KERNEL)', 'kfree(memory)'),
  freedTimer('timer_kfreed_large', 'kmalloc(20000, GFP_KERNEL)', 'kfree(memory)'),
  freedTimer('timer_kfreed_in_bulk', 'kmalloc(512, GFP_KERNEL)', 'kfree_bulk(1, [memory])'),
  freedTimer('timer_moved', 'kmalloc(512, GFP_KERNEL)', 'kfree(krealloc(memory, 4000, GFP_KERNEL))'),
  freedTimer('timer_vfreed', 'vmalloc(9000)', 'vfree(memory)'),
  freedTimer('timer_in_freed_page', '__get_free_page(GFP_KERNEL)', 'free_page(memory)'),
  freedTimer('timer_in_freed_percpu', '__alloc_percpu(512, 8)', 'free_percpu(memory)'),
  {
    name: 'timer_initialised_twice',
    title: odebug('init active', 'timer_list', 'tick'),
    script: 'sleep 1',
    source: (bug) => `function tick() { BUG(); }
      const timer = DEFINE_TIMER('timer', tick); // here
      function init() {
        mod_timer(timer, jiffies() + 10); // here
        ${bug('', 'timer_delete_sync(timer);')}
        memset(timer, 0, sizeof(timer_list));
        timer_setup(timer, tick, 0); // here
        return 0;
      }`,
  },
  {
    name: 'timer_not_initialised',
    title: odebug('assert_init not available', 'timer_list', '0x0'),
    source: (bug) => `const timer = static_alloc(timer_list, 'timer');
      function init() {
        ${bug('', 'timer_setup(timer, () => {}, 0);')}
        mod_timer(timer, jiffies() + 10); // here
        return 0;
      }
      function exit() { ${bug('', 'timer_delete_sync(timer);')} }`,
  },
  {
    name: 'work_initialised_twice',
    title: odebug('init active', 'work_struct', 'job'),
    source: (bug) => `const work = static_alloc(delayed_work, 'work');
      function job() {}
      async function init() {
        INIT_DELAYED_WORK(work, job); // here
        schedule_delayed_work(work, HZ); // here
        ${bug('', 'await flush_delayed_work(work);')}
        INIT_DELAYED_WORK(work, job); // here
        return 0;
      }`,
  },
  {
    name: 'delayed_work_freed',
    title: odebug('free active', 'work_struct', 'job'),
    script: 'sleep 1',
    source: (bug) => `function job() { BUG(); }
      async function init() {
        const work = kmalloc(sizeof(delayed_work), GFP_KERNEL);
        INIT_DELAYED_WORK(work, job); // here
        schedule_delayed_work(work, 10); // here
        ${bug('', 'await cancel_delayed_work_sync(work);')}
        kfree(work); // here
        return 0;
      }`,
  },
  {
    name: 'rcu_head_queued_twice',
    title: odebug('activate active', 'rcu_head', 'RCU callback reclaim', 1),
    source: (bug) => `const head = static_alloc(rcu_head, 'head');
      function reclaim() {}
      async function init() {
        call_rcu(head, reclaim); // here
        ${bug('', 'await rcu_barrier();')}
        call_rcu(head, reclaim); // here
        await rcu_barrier();
        return 0;
      }`,
  },
  {
    name: 'rcu_object_freed_early',
    title: odebug('free active', 'rcu_head', 'kfree_rcu', 1),
    source: (bug) => `function init() {
        const object = kmalloc(32, GFP_KERNEL);
        kfree_rcu(object); // here
        ${bug('kfree(object);')} // here
        return 0;
      }`,
  },
  {
    name: 'percpu_counter_freed',
    title: odebug('free active', 'percpu_counter', '0x0'),
    source: (bug) => `function init() {
        const counter = kmalloc(sizeof(percpu_counter), GFP_KERNEL);
        percpu_counter_init(counter, 0, GFP_KERNEL); // here
        ${bug('', 'percpu_counter_destroy(counter);')}
        kfree(counter); // here
        return 0;
      }`,
  },
  {
    name: 'percpu_counter_left',
    title: odebug('free active', 'percpu_counter', '0x0'),
    source: (bug) => `const counter = static_alloc(percpu_counter, 'counter');
      const init = () => percpu_counter_init(counter, 0, GFP_KERNEL); // here
      function exit() { ${bug('', 'percpu_counter_destroy(counter);')} }`,
  },
  {
    name: 'own_type_freed',
    title: odebug('free active', 'request', 'request 7'),
    source: (bug) => `const descr: debug_obj_descr = { name: 'request', debug_hint: (at) => 'request ' + u32.load(at) };
      function init() {
        const request = kmalloc(4, GFP_KERNEL);
        u32.store(request, 7);
        debug_object_init(request, descr); // here
        debug_object_activate(request, descr); // here
        ${bug('', 'debug_object_deactivate(request, descr);')}
        kfree(request); // here
        return 0;
      }`,
  },
];
