// Waiting for a module that is coming or going. Two loads may race, as when two modules need a third whose init sleeps:
// the later one waits to see how the earlier ends. It gives up in the end, since that very init may have asked for it.
import { pr_warn } from 'linux/printk';
import { TASK_INTERRUPTIBLE } from 'linux/sched_types';
import { now } from '../core/clock';
import { on_module } from '../core/module-notifier';
import { WaitList } from '../sched/wait-list';
import { exporter_of, type Module, modules } from './module';

/** Nanoseconds. */
const PATIENCE = 30e9;

const waiters = new WaitList();

on_module('live', () => waiters.wake_all());
on_module('gone', () => waiters.wake_all());

/** Whether the module's name and all its providers came to rest. */
export async function wait_for_transitions(module: Module): Promise<boolean> {
  const in_the_way = (): Module | undefined =>
    [modules.get(module.name), ...module.file.undefinedSymbols.map(exporter_of)].find(
      (other) => other && other.state !== 'live',
    );
  if (in_the_way()) await waiters.wait(() => !in_the_way(), TASK_INTERRUPTIBLE, now() + PATIENCE);
  const obstacle = in_the_way();
  if (obstacle) {
    const what = obstacle.state === 'coming' ? 'init' : 'exit';
    pr_warn('%s: gave up waiting for %s of module %s.\n', module.name, what, obstacle.name);
  }
  return !obstacle;
}
