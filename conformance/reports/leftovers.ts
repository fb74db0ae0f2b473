// Things that could still call a module's code when it is unloaded.
import type { Twin } from './twins.ts';

const unloadedWith = (what: string): RegExp => new RegExp(`^BUG: module \\w+ was unloaded with ${what}$`);

export const leftovers: Twin[] = [
  {
    name: 'left_timer',
    title: unloadedWith('timer tick pending'),
    script: 'sleep 0.1',
    source: (bug) => `const timer = static_alloc(timer_list, 'timer');
      function tick() { mod_timer(timer, jiffies() + 1); }
      function init() {
        timer_setup(timer, tick, 0); // here
        tick();
        return 0;
      }
      function exit() { ${bug('', 'del_timer_sync(timer);')} }`,
  },
  {
    name: 'left_by_failed_init',
    title: unloadedWith('timer tick pending'),
    source: (bug) => `function tick() {}
      const timer = DEFINE_TIMER('timer', tick); // here
      function init() {
        mod_timer(timer, jiffies() + HZ);
        return ${bug('-ENODEV', 'del_timer(timer) - 1')};
      }`,
  },
  {
    name: 'left_work',
    title: unloadedWith('work job (pending|running)'),
    source: (bug) => `async function job() { await msleep(500); }
      const work = DECLARE_WORK('work', job); // here
      function init() { schedule_work(work); return 0; }
      async function exit() { ${bug('', 'await cancel_work_sync(work);')} }`,
  },
  {
    name: 'left_delayed_work',
    title: unloadedWith('(delayed )?work poll (pending|running)'),
    script: 'sleep 0.1',
    source: (bug) => `const work = DECLARE_DELAYED_WORK('work', poll); // here
      function poll() { schedule_delayed_work(work, 1); }
      function init() { poll(); return 0; }
      async function exit() { await ${bug('flush_delayed_work', 'cancel_delayed_work_sync')}(work); }`,
  },
  {
    name: 'left_workqueue',
    title: unloadedWith('workqueue demo7 allocated'),
    source: (bug) => `const queue = alloc_workqueue('demo%d', 0, 0, 7); // here
      const init = () => 0;
      async function exit() { await ${bug('flush_workqueue', 'destroy_workqueue')}(queue); }`,
  },
  {
    name: 'left_thread',
    title: unloadedWith('thread poller/1 running'),
    source: (bug) => `let thread: task_struct;
      async function poller() {
        while (!kthread_should_stop()) await msleep(10);
        return 0;
      }
      function init() {
        thread = kthread_run(poller, null, 'poller/%d', 1); // here
        return 0;
      }
      async function exit() { ${bug('', 'await kthread_stop(thread);')} }`,
  },
  {
    name: 'left_rcu_callback',
    title: unloadedWith('RCU callback reclaim pending'),
    source: (bug) => `const head = static_alloc(rcu_head, 'head');
      function reclaim() {}
      const init = () => 0;
      async function exit() {
        kfree_rcu(kmalloc(16, GFP_KERNEL));
        call_rcu(head, reclaim); // here
        ${bug('', 'await rcu_barrier();')}
      }`,
  },
  {
    name: 'left_irq_handler',
    title: unloadedWith('interrupt handler demo on IRQ 9'),
    script: 'irq 9',
    source: (bug) => `async function slow() { await msleep(50); return IRQ_HANDLED; }
      const init = () => request_threaded_irq(9, null, slow, IRQF_ONESHOT, 'demo', NULL); // here
      async function exit() { ${bug('', 'await free_irq(9, NULL);')} }`,
  },
  {
    name: 'left_tasklet',
    title: unloadedWith('tasklet again scheduled'),
    source: (bug) => `const tasklet = static_alloc(tasklet_struct, 'tasklet');
      function again() { tasklet_schedule(tasklet); }
      const init = () => 0;
      async function exit() {
        tasklet_setup(tasklet, again); // here
        again();
        ${bug('', 'await tasklet_kill(tasklet);')}
      }`,
  },
  {
    name: 'left_hotplug_state',
    title: unloadedWith('CPU hotplug state demo:online set up'),
    source: (bug) => `let state = 0;
      async function init() {
        state = await cpuhp_setup_state(CPUHP_AP_ONLINE_DYN, 'demo:online', () => 0, () => 0); // here
        return 0;
      }
      async function exit() { ${bug('', 'await cpuhp_remove_state(state);')} }`,
  },
];
