// Completions: one context says that something has happened, and a task waits until it has.
export { completion } from 'linux/wait_types';
export {
  complete,
  complete_all,
  completion_done,
  DECLARE_COMPLETION,
  init_completion,
  reinit_completion,
  try_wait_for_completion,
  wait_for_completion,
  wait_for_completion_interruptible,
  wait_for_completion_interruptible_timeout,
  wait_for_completion_killable,
  wait_for_completion_timeout,
} from '../../sched/completion';
