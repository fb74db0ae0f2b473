// Circular lists, linked through a `list_head` in each entry. Walk one with
// `for (const item of list_for_each_entry(head, layout, 'field'))`.

import type { Fields, Struct } from 'linux/layout_types';
import { LIST_POISON1, LIST_POISON2, list_head } from 'linux/list_types';
import { container_of, NULL, type Ptr, static_alloc } from 'linux/types';
import { __mark_access } from '../../core/marks';
import { __list_add, __list_del_entry } from '../../lib/list';

export * from 'linux/hlist';
export { LIST_POISON1, LIST_POISON2, list_head };

type Link = Ptr<typeof list_head>;

/** Makes an empty list. */
export function INIT_LIST_HEAD(head: Link): void {
  if (CONFIG_CHECK_SYNC) __mark_access('once', 2);
  list_head.at(head).next = head;
  list_head.at(head).prev = head;
}

/** The address of a new static list, empty. */
export function LIST_HEAD(name: string): Link {
  const head = static_alloc(list_head, name);
  INIT_LIST_HEAD(head);
  return head;
}

/** Adds an entry at the front. */
export function list_add(entry: Link, head: Link): void {
  __list_add(entry, head, list_head.at(head).next);
}

/** Adds an entry at the back. */
export function list_add_tail(entry: Link, head: Link): void {
  __list_add(entry, list_head.at(head).prev, head);
}

/** Takes an entry off its list, and poisons its links. */
export function list_del(entry: Link): void {
  __list_del_entry(entry);
  if (CONFIG_CHECK_SYNC) __mark_access('once', 2);
  list_head.at(entry).next = LIST_POISON1;
  list_head.at(entry).prev = LIST_POISON2;
}

/** Takes an entry off its list, and leaves it as an empty list, so that this can be done again. */
export function list_del_init(entry: Link): void {
  __list_del_entry(entry);
  INIT_LIST_HEAD(entry);
}

/** Moves an entry to the front of a list. */
export function list_move(entry: Link, head: Link): void {
  __list_del_entry(entry);
  list_add(entry, head);
}

/** Moves an entry to the back of a list. */
export function list_move_tail(entry: Link, head: Link): void {
  __list_del_entry(entry);
  list_add_tail(entry, head);
}

/** Puts `entry` where `old` is. */
export function list_replace(old: Link, entry: Link): void {
  list_add(entry, old);
  __list_del_entry(old);
}

/** Moves all of `list` to the front of `head`, leaving `list` empty. */
export function list_splice_init(list: Link, head: Link): void {
  if (list_empty(list)) return;
  const { next: first, prev: last } = list_head.at(list);
  const { next } = list_head.at(head);
  if (CONFIG_CHECK_SYNC) __mark_access('once', 4);
  list_head.at(head).next = first;
  list_head.at(first).prev = head;
  list_head.at(last).next = next;
  list_head.at(next).prev = last;
  INIT_LIST_HEAD(list);
}

/** Moves all of `list` to the back of `head`, leaving `list` empty. */
export function list_splice_tail_init(list: Link, head: Link): void {
  list_splice_init(list, list_head.at(head).prev);
}

/** Whether a list has no entries. It may be asked without the list's lock. */
export function list_empty(head: Link): boolean {
  if (CONFIG_CHECK_SYNC) __mark_access('once');
  return list_head.at(head).next === head;
}

/** Whether a list has just one entry. */
export function list_is_singular(head: Link): boolean {
  return !list_empty(head) && list_head.at(head).next === list_head.at(head).prev;
}

/** Whether an entry is the first of a list. */
export function list_is_first(entry: Link, head: Link): boolean {
  return list_head.at(entry).prev === head;
}

/** Whether an entry is the last of a list. */
export function list_is_last(entry: Link, head: Link): boolean {
  return list_head.at(entry).next === head;
}

/** How many entries a list has. */
export function list_count_nodes(head: Link): number {
  let count = 0;
  for (const _ of list_for_each(head)) count++;
  return count;
}

/** The struct that a link is the given field of. @member list_head */
export function list_entry<F extends Fields, Tag extends string>(
  link: Link,
  layout: Struct<F, Tag>,
  field: keyof F & string,
): Ptr<Struct<F, Tag>> {
  return container_of(link, layout, field);
}

/** The first struct of a list, which must not be empty. @member list_head */
export function list_first_entry<F extends Fields, Tag extends string>(
  head: Link,
  layout: Struct<F, Tag>,
  field: keyof F & string,
): Ptr<Struct<F, Tag>> {
  return list_entry(list_head.at(head).next, layout, field);
}

/** The last struct of a list, which must not be empty. @member list_head */
export function list_last_entry<F extends Fields, Tag extends string>(
  head: Link,
  layout: Struct<F, Tag>,
  field: keyof F & string,
): Ptr<Struct<F, Tag>> {
  return list_entry(list_head.at(head).prev, layout, field);
}

/** The first struct of a list, or NULL. @member list_head */
export function list_first_entry_or_null<F extends Fields, Tag extends string>(
  head: Link,
  layout: Struct<F, Tag>,
  field: keyof F & string,
): Ptr<Struct<F, Tag>> {
  if (CONFIG_CHECK_SYNC) __mark_access('once');
  const { next } = list_head.at(head);
  return next === head ? NULL : list_entry(next, layout, field);
}

/** The links of a list. The loop must not remove the one that it is at. */
export function* list_for_each(head: Link): Generator<Link> {
  for (let link = list_head.at(head).next; link !== head; link = list_head.at(link).next) yield link;
}

/** The links of a list. The loop may remove or free the one that it is at. */
export function* list_for_each_safe(head: Link): Generator<Link> {
  for (let link = list_head.at(head).next; link !== head; ) {
    const { next } = list_head.at(link);
    yield link;
    link = next;
  }
}

/** The structs of a list. The loop must not remove the one that it is at. @member list_head */
export function* list_for_each_entry<F extends Fields, Tag extends string>(
  head: Link,
  layout: Struct<F, Tag>,
  field: keyof F & string,
): Generator<Ptr<Struct<F, Tag>>> {
  for (const link of list_for_each(head)) yield list_entry(link, layout, field);
}

/** The structs of a list. The loop may remove or free the one that it is at. @member list_head */
export function* list_for_each_entry_safe<F extends Fields, Tag extends string>(
  head: Link,
  layout: Struct<F, Tag>,
  field: keyof F & string,
): Generator<Ptr<Struct<F, Tag>>> {
  for (const link of list_for_each_safe(head)) yield list_entry(link, layout, field);
}

/** The structs of a list, from the back. @member list_head */
export function* list_for_each_entry_reverse<F extends Fields, Tag extends string>(
  head: Link,
  layout: Struct<F, Tag>,
  field: keyof F & string,
): Generator<Ptr<Struct<F, Tag>>> {
  for (let link = list_head.at(head).prev; link !== head; link = list_head.at(link).prev) {
    yield list_entry(link, layout, field);
  }
}
