// Lists that RCU readers walk while a writer, which holds a lock, changes them.

import type { Fields, Struct } from 'linux/layout_types';
import { LIST_POISON2, list_entry, list_head } from 'linux/list';
import type { Ptr } from 'linux/types';
import { __mark_access } from '../../core/marks';
import { __list_add_rcu, __list_del_entry } from '../../lib/list';
import { lockdep_rcu_suspicious, rcu_read_lock_held } from '../../rcu/update';

type Link = Ptr<typeof list_head>;

/** Adds an entry at the front. */
export function list_add_rcu(entry: Link, head: Link): void {
  __list_add_rcu(entry, head, list_head.at(head).next);
}

/** Adds an entry at the back. */
export function list_add_tail_rcu(entry: Link, head: Link): void {
  __list_add_rcu(entry, list_head.at(head).prev, head);
}

/** Takes an entry off its list. A reader that is at it can go on; free it only after a grace period. */
export function list_del_rcu(entry: Link): void {
  __list_del_entry(entry);
  list_head.at(entry).prev = LIST_POISON2;
}

/**
 * The structs of a list, for a reader; or for a writer, if `locked` says that it holds the writers' lock.
 * @member list_head
 */
export function list_for_each_entry_rcu<F extends Fields, Tag extends string>(
  head: Link,
  layout: Struct<F, Tag>,
  field: keyof F & string,
  locked: unknown = false,
): Generator<Ptr<Struct<F, Tag>>> {
  if (CONFIG_PROVE_LOCKING && !locked && !rcu_read_lock_held()) lockdep_rcu_suspicious('list_for_each_entry_rcu()');
  return walk(head, layout, field);
}

function* walk<F extends Fields, Tag extends string>(
  head: Link,
  layout: Struct<F, Tag>,
  field: keyof F & string,
): Generator<Ptr<Struct<F, Tag>>> {
  for (let link = follow(head); link !== head; link = follow(link)) yield list_entry(link, layout, field);
}

function follow(link: Link): Link {
  if (CONFIG_CHECK_SYNC) __mark_access('dereference');
  return list_head.at(link).next;
}
