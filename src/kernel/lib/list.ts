// The two changes that every list operation comes down to. With CONFIG_DEBUG_LIST each first checks that the links
// around it agree; if they do not, it warns and leaves the list alone.

import { EXPORT_SYMBOL } from 'linux/export';
import { LIST_POISON1, LIST_POISON2, type list_head } from 'linux/list_types';
import { type Ptr, ptr } from 'linux/types';
import { warn_slowpath_fmt } from '../core/bug';
import { interrupt_point } from '../core/clock';
import { type Marking, sync_hooks } from '../core/hooks';

type Link = Ptr<typeof list_head>;

const NEXT = 0;
const PREV = 8;

/** Links `entry` in between two neighbours. */
export function __list_add(entry: Link, prev: Link, next: Link): void {
  link(entry, prev, next, 'once');
}
EXPORT_SYMBOL(__list_add);

/** As `__list_add`, and publishes the entry to RCU readers. */
export function __list_add_rcu(entry: Link, prev: Link, next: Link): void {
  link(entry, prev, next, 'release');
}
EXPORT_SYMBOL(__list_add_rcu);

/** Links an entry's neighbours to each other. */
export function __list_del_entry(entry: Link): void {
  const next = ptr.load(entry + NEXT);
  const prev = ptr.load(entry + PREV);
  interrupt_point();
  if (CONFIG_DEBUG_LIST && corrupt(del_fault(entry, prev, next))) return;
  // An RCU reader that now skips to `next` finds it as it was published.
  if (CONFIG_CHECK_SYNC) sync_hooks.marking?.('release', 2);
  ptr.store(prev + NEXT, next);
  ptr.store(next + PREV, prev);
}
EXPORT_SYMBOL(__list_del_entry);

function link(entry: Link, prev: Link, next: Link, how: Marking): void {
  // The caller has already read the neighbours, so an interrupt that changes an unlocked list here corrupts it.
  interrupt_point();
  if (CONFIG_DEBUG_LIST && corrupt(add_fault(entry, prev, next))) return;
  if (CONFIG_CHECK_SYNC) sync_hooks.marking?.(how, 4);
  ptr.store(entry + NEXT, next);
  ptr.store(entry + PREV, prev);
  ptr.store(prev + NEXT, entry);
  ptr.store(next + PREV, entry);
}

/** A message and its arguments. */
type Fault = [string, ...number[]] | undefined;

function add_fault(entry: Link, prev: Link, next: Link): Fault {
  if (!prev || !next) return [`list_add corruption. ${prev ? 'next' : 'prev'} is NULL. Was INIT_LIST_HEAD() called?`];
  const before_next = ptr.load(next + PREV);
  if (before_next !== prev) {
    return ['list_add corruption. next->prev should be prev (%px), but was %px. (next=%px).', prev, before_next, next];
  }
  const after_prev = ptr.load(prev + NEXT);
  if (after_prev !== next) {
    return ['list_add corruption. prev->next should be next (%px), but was %px. (prev=%px).', next, after_prev, prev];
  }
  if (entry === prev || entry === next) return ['list_add double add: new=%px, prev=%px, next=%px.', entry, prev, next];
  return undefined;
}

function del_fault(entry: Link, prev: Link, next: Link): Fault {
  if (!prev || !next) return [`list_del corruption, %px->${next ? 'prev' : 'next'} is NULL`, entry];
  if (next === LIST_POISON1) return ['list_del corruption, %px->next is LIST_POISON1 (%px)', entry, next];
  if (prev === LIST_POISON2) return ['list_del corruption, %px->prev is LIST_POISON2 (%px)', entry, prev];
  const after_prev = ptr.load(prev + NEXT);
  if (after_prev !== entry) {
    return ['list_del corruption. prev->next should be %px, but was %px. (prev=%px)', entry, after_prev, prev];
  }
  const before_next = ptr.load(next + PREV);
  if (before_next !== entry) {
    return ['list_del corruption. next->prev should be %px, but was %px. (next=%px)', entry, before_next, next];
  }
  return undefined;
}

function corrupt(fault: Fault): boolean {
  if (fault) warn_slowpath_fmt(false, ...fault);
  return fault !== undefined;
}
