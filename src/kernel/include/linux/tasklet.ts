// Tasklets, which linux/interrupt includes: a function that runs soon, in a softirq, and never twice at once.
import { this_module } from 'linux/module_owner';
import { type tasklet_func_t, tasklet_struct } from 'linux/tasklet_types';
import { container_of, type Fields, type Ptr, type Struct, static_alloc } from 'linux/types';
import { __tasklet_setup, tasklet_disable_nosync } from '../../irq/tasklet';

export { type tasklet_func_t, tasklet_struct } from 'linux/tasklet_types';
export {
  tasklet_disable,
  tasklet_disable_nosync,
  tasklet_enable,
  tasklet_hi_schedule,
  tasklet_kill,
  tasklet_schedule,
} from '../../irq/tasklet';

type Tasklet = Ptr<typeof tasklet_struct>;

/** Initialises a tasklet, not scheduled. */
export function tasklet_setup(tasklet: Tasklet, fn: tasklet_func_t): void {
  __tasklet_setup(tasklet, fn, this_module());
}

/** The older `tasklet_setup`, whose function is given `data`. */
export function tasklet_init<T>(tasklet: Tasklet, fn: (data: T) => void, data: T): void {
  tasklet_setup(
    tasklet,
    Object.defineProperty(() => fn(data), 'name', { value: fn.name }),
  );
}

/** The address of a new static tasklet. */
export function DECLARE_TASKLET(name: string, fn: tasklet_func_t): Tasklet {
  const tasklet = static_alloc(tasklet_struct, name);
  tasklet_setup(tasklet, fn);
  return tasklet;
}

/** As `DECLARE_TASKLET`, but it does not run until `tasklet_enable`. */
export function DECLARE_TASKLET_DISABLED(name: string, fn: tasklet_func_t): Tasklet {
  const tasklet = DECLARE_TASKLET(name, fn);
  tasklet_disable_nosync(tasklet);
  return tasklet;
}

/** As `DECLARE_TASKLET`, but the function is given 0. */
export function DECLARE_TASKLET_OLD(name: string, fn: (data: number) => void): Tasklet {
  const tasklet = static_alloc(tasklet_struct, name);
  tasklet_init(tasklet, fn, 0);
  return tasklet;
}

/** The struct that a tasklet is the given field of. @member tasklet_struct */
export function from_tasklet<F extends Fields, Tag extends string>(
  layout: Struct<F, Tag>,
  tasklet: Tasklet,
  field: keyof F & string,
): Ptr<Struct<F, Tag>> {
  return container_of(tasklet, layout, field);
}
