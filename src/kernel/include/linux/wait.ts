// Wait queues. The condition is a function: `await wait_event(queue, () => count > 0)`.
import type { Ptr } from 'linux/types';
import type { wait_queue_head_t } from 'linux/wait_types';
import { wake_up, wake_up_interruptible } from '../../sched/waitqueue';

export { wait_queue_head_t } from 'linux/wait_types';
export {
  DECLARE_WAIT_QUEUE_HEAD,
  init_waitqueue_head,
  wait_event,
  wait_event_interruptible,
  wait_event_interruptible_timeout,
  wait_event_killable,
  wait_event_timeout,
  waitqueue_active,
  wake_up,
  wake_up_interruptible,
} from '../../sched/waitqueue';

/** The same as `wake_up`: no wait is exclusive. */
export function wake_up_all(queue: Ptr<typeof wait_queue_head_t>): void {
  wake_up(queue);
}

/** The same as `wake_up_interruptible`. */
export function wake_up_interruptible_all(queue: Ptr<typeof wait_queue_head_t>): void {
  wake_up_interruptible(queue);
}
