// Hash tables of a fixed size, whose entries embed an `hlist_node`. Other keys share a bucket, so compare the key:
//
//   for (const p of hash_for_each_possible(table, item, 'node', id)) if (item.at(p).id === id) return p;
import { __computed_field } from 'linux/field_types';
import { hash_32, hash_64 } from 'linux/hash';
import {
  hlist_add_head,
  hlist_del_init,
  hlist_empty,
  hlist_for_each_entry,
  hlist_for_each_entry_safe,
  hlist_head,
  type hlist_node,
  hlist_unhashed,
  INIT_HLIST_HEAD,
} from 'linux/hlist';
import { hlist_add_head_rcu, hlist_del_init_rcu, hlist_for_each_entry_rcu } from 'linux/rculist';
import { array, type Fields, type Ptr, type Scalar, type Struct, static_alloc } from 'linux/types';

export * from 'linux/hash';
export { hlist_node } from 'linux/hlist';

/** An array of 2 to the power of `bits` heads, and what C would know from its type. */
export interface Hashtable {
  readonly address: Ptr<typeof hlist_head>;
  readonly bits: number;
}

type Link = Ptr<typeof hlist_node>;
/** A `bigint` is hashed as 64 bits, so a table's keys must be all numbers or all `bigint`s. */
type Key = number | bigint;

/** A new static table, empty. */
export function DEFINE_HASHTABLE(name: string, bits: number): Hashtable {
  const layout = DECLARE_HASHTABLE(bits);
  return layout.load(static_alloc(layout, name));
}

/** The layout of a table, for a field of a struct, which reads as the table. With a name, it is a new static one. */
export function DECLARE_HASHTABLE(bits: number): Scalar<Hashtable>;
export function DECLARE_HASHTABLE(name: string, bits: number): Hashtable;
export function DECLARE_HASHTABLE(first: string | number, bits = 0): Hashtable | Scalar<Hashtable> {
  return typeof first === 'string'
    ? DEFINE_HASHTABLE(first, bits)
    : __computed_field(array(hlist_head, 2 ** first), (address: Ptr): Hashtable => ({ address, bits: first }));
}

/** How many buckets a table has. */
export function HASH_SIZE(table: Hashtable): number {
  return 2 ** table.bits;
}

/** The base-2 logarithm of that. */
export function HASH_BITS(table: Hashtable): number {
  return table.bits;
}

/** Which bucket a key is in. */
export function hash_min(key: Key, bits: number): number {
  return typeof key === 'number' && key >= -(2 ** 31) && key < 2 ** 32 ? hash_32(key, bits) : hash_64(key, bits);
}

/** Empties a table. */
export function hash_init(table: Hashtable): void {
  for (const head of buckets(table)) INIT_HLIST_HEAD(head);
}

/** Whether a table has no entries. */
export function hash_empty(table: Hashtable): boolean {
  return buckets(table).every(hlist_empty);
}

/** Adds an entry. It does not look for one with the same key. */
export function hash_add(table: Hashtable, entry: Link, key: Key): void {
  hlist_add_head(entry, bucket(table, key));
}

/** `hash_add` for a table that RCU readers walk. */
export function hash_add_rcu(table: Hashtable, entry: Link, key: Key): void {
  hlist_add_head_rcu(entry, bucket(table, key));
}

/** Takes an entry out of its table, if it is in one. */
export function hash_del(entry: Link): void {
  hlist_del_init(entry);
}

/** `hash_del` for a table that RCU readers walk. Free the entry only after a grace period. */
export function hash_del_rcu(entry: Link): void {
  hlist_del_init_rcu(entry);
}

/** Whether an entry is in a table. */
export function hash_hashed(entry: Link): boolean {
  return !hlist_unhashed(entry);
}

/** Every struct of a table, bucket by bucket. The loop must not remove the one that it is at. @member hlist_node */
export function* hash_for_each<F extends Fields, Tag extends string>(
  table: Hashtable,
  layout: Struct<F, Tag>,
  field: keyof F & string,
): Generator<Ptr<Struct<F, Tag>>> {
  for (const head of buckets(table)) yield* hlist_for_each_entry(head, layout, field);
}

/** The structs in a key's bucket. The loop must not remove the one that it is at. @member hlist_node */
export function hash_for_each_possible<F extends Fields, Tag extends string>(
  table: Hashtable,
  layout: Struct<F, Tag>,
  field: keyof F & string,
  key: Key,
): Generator<Ptr<Struct<F, Tag>>> {
  return hlist_for_each_entry(bucket(table, key), layout, field);
}

/** Every struct of a table, bucket by bucket. The loop may remove or free the one that it is at. @member hlist_node */
export function* hash_for_each_safe<F extends Fields, Tag extends string>(
  table: Hashtable,
  layout: Struct<F, Tag>,
  field: keyof F & string,
): Generator<Ptr<Struct<F, Tag>>> {
  for (const head of buckets(table)) yield* hlist_for_each_entry_safe(head, layout, field);
}

/** The structs in a key's bucket. The loop may remove or free the one that it is at. @member hlist_node */
export function hash_for_each_possible_safe<F extends Fields, Tag extends string>(
  table: Hashtable,
  layout: Struct<F, Tag>,
  field: keyof F & string,
  key: Key,
): Generator<Ptr<Struct<F, Tag>>> {
  return hlist_for_each_entry_safe(bucket(table, key), layout, field);
}

/** Every struct of a table, bucket by bucket. It is for an RCU reader. @member hlist_node */
export function* hash_for_each_rcu<F extends Fields, Tag extends string>(
  table: Hashtable,
  layout: Struct<F, Tag>,
  field: keyof F & string,
): Generator<Ptr<Struct<F, Tag>>> {
  for (const head of buckets(table)) yield* hlist_for_each_entry_rcu(head, layout, field);
}

/** The structs in a key's bucket. It is for an RCU reader. @member hlist_node */
export function hash_for_each_possible_rcu<F extends Fields, Tag extends string>(
  table: Hashtable,
  layout: Struct<F, Tag>,
  field: keyof F & string,
  key: Key,
): Generator<Ptr<Struct<F, Tag>>> {
  return hlist_for_each_entry_rcu(bucket(table, key), layout, field);
}

function bucket({ address, bits }: Hashtable, key: Key): Ptr<typeof hlist_head> {
  return address + hash_min(key, bits) * hlist_head.size;
}

function buckets(table: Hashtable): Ptr<typeof hlist_head>[] {
  return Array.from({ length: HASH_SIZE(table) }, (_, nth) => table.address + nth * hlist_head.size);
}
