// The layouts of list links.
import { ptr, struct } from 'linux/types';

/** The head of a circular list, or the link that an entry embeds. */
export const list_head = struct('list_head', { next: ptr, prev: ptr });
/** What an object embeds to be passed to `call_rcu`. */
export const rcu_head = struct('callback_head', { __next: ptr, __func: ptr });

/** What `list_del` leaves in `next`, so that following it oopses. */
export const LIST_POISON1 = 0x100;
/** What `list_del` leaves in `prev`. */
export const LIST_POISON2 = 0x122;
