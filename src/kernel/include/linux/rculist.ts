// Lists that RCU readers walk while a writer, which holds a lock, changes them.

import type { Fields, Struct } from 'linux/layout_types';
import {
  __hlist_add,
  __hlist_del,
  type hlist_head,
  hlist_node,
  hlist_unhashed,
  LIST_POISON2,
  list_head,
} from 'linux/list';
import { container_of, NULL, type Ptr, ptr } from 'linux/types';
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
  return walk(head, head, layout, field);
}

/** Adds an entry at the front of an hlist. */
export function hlist_add_head_rcu(entry: Ptr<typeof hlist_node>, head: Ptr<typeof hlist_head>): void {
  __hlist_add(entry, head, 'release');
}

/** As `list_del_rcu`, for an hlist. */
export function hlist_del_rcu(entry: Ptr<typeof hlist_node>): void {
  if (__hlist_del(entry)) hlist_node.at(entry).pprev = LIST_POISON2;
}

/** `hlist_del_rcu` that can be done again. */
export function hlist_del_init_rcu(entry: Ptr<typeof hlist_node>): void {
  if (!hlist_unhashed(entry) && __hlist_del(entry)) hlist_node.at(entry).pprev = NULL;
}

/** As `list_for_each_entry_rcu`, for an hlist. @member hlist_node */
export function hlist_for_each_entry_rcu<F extends Fields, Tag extends string>(
  head: Ptr<typeof hlist_head>,
  layout: Struct<F, Tag>,
  field: keyof F & string,
  locked: unknown = false,
): Generator<Ptr<Struct<F, Tag>>> {
  if (CONFIG_PROVE_LOCKING && !locked && !rcu_read_lock_held()) lockdep_rcu_suspicious('hlist_for_each_entry_rcu()');
  return walk(head, NULL, layout, field);
}

function* walk<F extends Fields, Tag extends string>(
  head: Ptr,
  end: Ptr,
  layout: Struct<F, Tag>,
  field: keyof F & string,
): Generator<Ptr<Struct<F, Tag>>> {
  for (let link = follow(head); link !== end; link = follow(link)) yield container_of(link, layout, field);
}

/** In every kind of head and link, the pointer to the next comes first. */
function follow(link: Ptr): Ptr {
  if (CONFIG_CHECK_SYNC) __mark_access('dereference');
  return ptr.load(link);
}
