// The running task.
export { current, get_current } from 'linux/sched';
