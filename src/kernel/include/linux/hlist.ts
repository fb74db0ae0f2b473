// Lists whose head is one pointer, which linux/list includes. They end in NULL, and are what a hash table's buckets are.
import { WARN } from 'linux/bug';
import { LIST_POISON1, LIST_POISON2 } from 'linux/list_types';
import { container_of, type Fields, NULL, type Ptr, ptr, type Struct, static_alloc, struct } from 'linux/types';
import { __mark_access } from '../../core/marks';
import { __atomic_load } from '../../lib/atomic';

/** The head of a list. A zeroed one is empty. */
export const hlist_head = struct('hlist_head', { first: ptr });
/** The link that an entry embeds. `pprev` is the address of the pointer to it. */
export const hlist_node = struct('hlist_node', { next: ptr, pprev: ptr });

type Head = Ptr<typeof hlist_head>;
type Link = Ptr<typeof hlist_node>;

/** The address of a new static list, empty. */
export function HLIST_HEAD(name: string): Head {
  return static_alloc(hlist_head, name);
}

/** Makes an empty list. */
export function INIT_HLIST_HEAD(head: Head): void {
  hlist_head.at(head).first = NULL;
}

/** Marks a link as being on no list. */
export function INIT_HLIST_NODE(entry: Link): void {
  set_links(entry, NULL, NULL);
}

/** Whether a list has no entries. It may be asked without the list's lock. */
export function hlist_empty(head: Head): boolean {
  return __atomic_load(ptr, head, 'once') === NULL;
}

/** Whether a link is on no list, after `INIT_HLIST_NODE` or `hlist_del_init`. */
export function hlist_unhashed(entry: Link): boolean {
  return hlist_node.at(entry).pprev === NULL;
}

/** Adds an entry at the front. */
export function hlist_add_head(entry: Link, head: Head): void {
  __hlist_add(entry, head, 'once');
}

/** Adds an entry before another. */
export function hlist_add_before(entry: Link, next: Link): void {
  __hlist_add(entry, hlist_node.at(next).pprev, 'once');
}

/** Adds an entry after another. */
export function hlist_add_behind(entry: Link, prev: Link): void {
  __hlist_add(entry, prev, 'once');
}

/** Takes an entry off its list, and poisons its links. */
export function hlist_del(entry: Link): void {
  if (__hlist_del(entry)) set_links(entry, LIST_POISON1, LIST_POISON2);
}

/** Takes an entry off its list if it is on one, and leaves it so that this can be done again. */
export function hlist_del_init(entry: Link): void {
  if (!hlist_unhashed(entry) && __hlist_del(entry)) INIT_HLIST_NODE(entry);
}

/** The struct that a link is the given field of. @member hlist_node */
export function hlist_entry<F extends Fields, Tag extends string>(
  link: Link,
  layout: Struct<F, Tag>,
  field: keyof F & string,
): Ptr<Struct<F, Tag>> {
  return container_of(link, layout, field);
}

/** The links of a list. The loop must not remove the one that it is at. */
export function* hlist_for_each(head: Head): Generator<Link> {
  for (let link = hlist_head.at(head).first; link; link = hlist_node.at(link).next) yield link;
}

/** The links of a list. The loop may remove or free the one that it is at. */
export function* hlist_for_each_safe(head: Head): Generator<Link> {
  for (let link = hlist_head.at(head).first; link; ) {
    const { next } = hlist_node.at(link);
    yield link;
    link = next;
  }
}

/** The structs of a list. The loop must not remove the one that it is at. @member hlist_node */
export function* hlist_for_each_entry<F extends Fields, Tag extends string>(
  head: Head,
  layout: Struct<F, Tag>,
  field: keyof F & string,
): Generator<Ptr<Struct<F, Tag>>> {
  for (const link of hlist_for_each(head)) yield container_of(link, layout, field);
}

/** The structs of a list. The loop may remove or free the one that it is at. @member hlist_node */
export function* hlist_for_each_entry_safe<F extends Fields, Tag extends string>(
  head: Head,
  layout: Struct<F, Tag>,
  field: keyof F & string,
): Generator<Ptr<Struct<F, Tag>>> {
  for (const link of hlist_for_each_safe(head)) yield container_of(link, layout, field);
}

/** Links an entry in at `slot`, which is a head's `first` or an entry's `next`. */
export function __hlist_add(entry: Link, slot: Ptr, how: 'once' | 'release'): void {
  const next = ptr.load(slot);
  if (CONFIG_DEBUG_LIST && WARN(entry === next || entry === slot, 'hlist_add double add: new=%px', entry)) return;
  set_links(entry, next, slot);
  if (CONFIG_CHECK_SYNC) __mark_access(how);
  ptr.store(slot, entry);
  if (next) hlist_node.at(next).pprev = entry;
}

/** Links an entry's neighbours to each other. Returns false if its links are wrong, which has been reported. */
export function __hlist_del(entry: Link): boolean {
  const { next, pprev } = hlist_node.at(entry);
  if (CONFIG_DEBUG_LIST) {
    const is_off = pprev === NULL || pprev === LIST_POISON2;
    if (WARN(is_off, 'hlist_del corruption, %px is on no list', entry)) return false;
    const is_linked = ptr.load(pprev) === entry && (!next || hlist_node.at(next).pprev === entry);
    if (WARN(!is_linked, 'hlist_del corruption, the neighbours of %px do not point at it', entry)) return false;
  }
  // An RCU reader that now skips to `next` finds it as it was published.
  if (CONFIG_CHECK_SYNC) __mark_access('release');
  ptr.store(pprev, next);
  if (next) hlist_node.at(next).pprev = pprev;
  return true;
}

function set_links(entry: Link, next: Ptr, pprev: Ptr): void {
  if (CONFIG_CHECK_SYNC) __mark_access('once', 2);
  Object.assign(hlist_node.at(entry), { next, pprev });
}
