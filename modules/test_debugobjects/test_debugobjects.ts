// A stress test of the pools that debugobjects takes its trackers from. Every CPU initialises new objects, in ticks: in each
// tick, each CPU's innermost context takes one step of the kernel's own `debug_object_init`. A context that has to refill
// stays in the allocator for a while; other CPUs go on meanwhile, and an interrupt may start an operation on top of it.
//
// The objects stay tracked until the module is unloaded, so that the counts can be read:
//
//   tkemu --smp 64 --append debug_objects_refill=b
//   modprobe test_debugobjects nesting=10; cat /sys/kernel/debug/debug_objects/stats
import { nr_cpu_ids } from 'linux/cpumask';
import { type debug_obj_descr, debug_object_free } from 'linux/debugobjects';
import { debug_object_init_steps } from 'linux/debugobjects_test';
import { EINVAL, ENOMEM } from 'linux/errno';
import {
  MODULE_DESCRIPTION,
  MODULE_IMPORT_NS,
  MODULE_LICENSE,
  MODULE_PARM_DESC,
  module_exit,
  module_init,
  module_param,
} from 'linux/module';
import { pr_err, pr_info } from 'linux/printk';
import { get_random_u32_below } from 'linux/random';
import { cond_resched } from 'linux/sched';
import { smp_call_function_single } from 'linux/smp';
import { NULL, type Ptr } from 'linux/types';
import { vfree, vmalloc_array } from 'linux/vmalloc';

const objects = module_param('objects', 'uint', 0, 0o444);
MODULE_PARM_DESC('objects', 'How many objects to initialise; 0 means 4096, and 64 more for each CPU');
const load = module_param('load', 'uint', 5, 0o444);
MODULE_PARM_DESC('load', 'The chance in percent, each tick, that an idle CPU starts an operation');
const nesting = module_param('nesting', 'uint', 0, 0o444);
MODULE_PARM_DESC('nesting', 'The chance in percent, each tick, that an interrupt starts one on top of another');
const latency = module_param('latency', 'uint', 16, 0o444);
MODULE_PARM_DESC('latency', 'How many ticks it takes to allocate a batch of trackers');

const OBJECT_SIZE = 32;
/** A task, a softirq, a hardirq and an NMI. */
const DEEPEST = 4;

const descr: debug_obj_descr = { name: 'stress' };

interface Operation {
  readonly steps: ReturnType<typeof debug_object_init_steps>;
  ticks_left: number;
}

let memory: Ptr = NULL;
let total = 0;
let started = 0;
let finished = 0;
let nested = 0;

async function test_debugobjects_init(): Promise<number> {
  if (load.value < 1 || load.value > 100 || nesting.value > 100 || latency.value < 1 || latency.value > 1000) {
    pr_err('test_debugobjects: load must be from 1 to 100, nesting from 0 to 100, and latency from 1 to 1000\n');
    return -EINVAL;
  }
  total = objects.value || 4096 + 64 * nr_cpu_ids;
  memory = vmalloc_array(total, OBJECT_SIZE);
  if (!memory) return -ENOMEM;

  const stacks = Array.from({ length: nr_cpu_ids }, (): Operation[] => []);
  let ticks = 0;
  for (; finished < total; ticks++) {
    // No CPU is always the first to act.
    const first = get_random_u32_below(nr_cpu_ids);
    for (let i = first; i < first + nr_cpu_ids; i++) tick(i % nr_cpu_ids, stacks[i % nr_cpu_ids]);
    if (ticks % 256 === 0) await cond_resched();
  }
  pr_info('test_debugobjects: %u operations, %u of them nested, in %u ticks\n', total, nested, ticks);
  return 0;
}

function tick(cpu: number, stack: Operation[]): void {
  const chance = stack.length === 0 ? load.value : nesting.value;
  if (started < total && stack.length < DEEPEST && get_random_u32_below(100) < chance) {
    if (stack.length > 0) nested++;
    stack.push({ steps: debug_object_init_steps(memory + OBJECT_SIZE * started++, descr), ticks_left: 1 });
  }
  const innermost = stack.at(-1);
  if (!innermost || --innermost.ticks_left > 0) return;
  // The operations of a CPU that is offline run here instead.
  if (smp_call_function_single(cpu, step, stack) < 0) step(stack);
}

function step(stack: Operation[]): void {
  const innermost = stack[stack.length - 1];
  const { done, value } = innermost.steps.next();
  innermost.ticks_left = value === 'refill' ? latency.value : 1;
  if (!done) return;
  stack.pop();
  finished++;
}

function test_debugobjects_exit(): void {
  for (let i = 0; i < total; i++) debug_object_free(memory + OBJECT_SIZE * i, descr);
  vfree(memory);
}

module_init(test_debugobjects_init);
module_exit(test_debugobjects_exit);

MODULE_DESCRIPTION("A stress test of debugobjects' pools");
MODULE_IMPORT_NS('DEBUG_OBJECTS_TEST');
MODULE_LICENSE('GPL');
