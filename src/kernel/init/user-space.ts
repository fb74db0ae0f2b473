// What user space asks of the core: the system calls behind `sleep`, `ps` and `uname`, and its files in /proc.
import { EINTR, EINVAL } from 'linux/errno';
import { publish, type TextFile } from 'linux/publish';
import { PF_KTHREAD, TASK_IDLE, TASK_INTERRUPTIBLE, TASK_RUNNING } from 'linux/sched_types';
import type { TaskStatus } from '../../formats/boot-protocol';
import { now } from '../core/clock';
import { saved_command_line } from '../core/cmdline';
import { this_cpu, this_task } from '../core/context';
import { define_syscalls } from '../core/host.h';
import { panic_on } from '../core/report';
import type { Task } from '../core/task';
import { tasks } from '../sched/core';
import { sleep_through } from '../sched/wait-list';
import { linux_banner, utsname } from './main';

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

publish('/proc/cmdline', { show: () => `${saved_command_line}\n` });
publish('/proc/version', { show: () => `${linux_banner()}\n` });
publish('/proc/uptime', { show: () => `${(now() / 1e9).toFixed(2)} 0.00\n` });
publish('/proc/sys/kernel', () => ({
  osrelease: { show: () => `${utsname().release}\n` },
  panic_on_oops: panic_switch('oops'),
  panic_on_warn: panic_switch('warn'),
}));

function panic_switch(cause: keyof typeof panic_on): TextFile {
  return {
    show: () => `${Number(panic_on[cause])}\n`,
    store(text) {
      if (text !== '0' && text !== '1') return -EINVAL;
      panic_on[cause] = text === '1';
      return 0;
    },
  };
}
