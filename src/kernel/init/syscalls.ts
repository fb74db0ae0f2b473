// The system calls behind `sleep`, `ps` and `uname`.
import { EINTR, EINVAL } from 'linux/errno';
import { PF_KTHREAD, TASK_IDLE, TASK_INTERRUPTIBLE, TASK_RUNNING } from 'linux/sched_types';
import type { TaskStatus } from '../../formats/boot-protocol';
import { now } from '../core/clock';
import { this_cpu, this_task } from '../core/context';
import { define_syscalls } from '../core/host.h';
import type { Task } from '../core/task';
import { tasks } from '../sched/core';
import { sleep_through } from '../sched/wait-list';
import { utsname } from './version';

const STATE_LETTERS: Record<number, TaskStatus['state']> = {
  [TASK_RUNNING]: 'R',
  [TASK_INTERRUPTIBLE]: 'S',
  [TASK_IDLE]: 'I',
};

define_syscalls({
  async nanosleep(nanoseconds) {
    if (!(nanoseconds >= 0 && Number.isFinite(nanoseconds))) return -EINVAL;
    const result = await sleep_through(TASK_INTERRUPTIBLE, now() + nanoseconds);
    return result === 'signal' ? -EINTR : 0;
  },
  tasks: async () => [...tasks].map(status),
  uname: async () => utsname(),
});

function status(task: Task): TaskStatus {
  return {
    pid: task.pid,
    comm: task.comm,
    state: STATE_LETTERS[task.state] ?? 'D',
    cpu: task === this_task ? this_cpu : task.saved.cpu,
    kthread: (task.flags & PF_KTHREAD) !== 0,
    wchan: task.call?.name,
    module: task.saved.owner?.name,
  };
}
