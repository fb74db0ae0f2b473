// Accesses and sizes that are wrong in every configuration. A bad address kills the task, as a page fault does in
// Linux; where the address gives the mistake away, the oops names it.
import { PAGE_SIZE } from 'asm/page';
import { MAX_ERRNO } from 'linux/err';
import { POISON_FREE, POISON_INUSE, SLUB_RED_ACTIVE } from 'linux/poison';
import { die, warn_slowpath_fmt } from '../debug/bug';
import { errname } from '../lib/errname';
import { CACHE_HANDLES, PAGE_HANDLES, PERCPU_HANDLES, USER_START, VMALLOC_START } from './memory-map.h';
import { describe_address, describe_history, find_region, hex } from './region';
import type { Access } from './region.h';

/** x86-64 addresses have 48 bits. */
const CANONICAL_LIMIT = 2 ** 47;

const POISONS = new Map([
  [POISON_FREE, 'an object that was freed, or never initialised'],
  [POISON_INUSE, "a slab's padding"],
  [SLUB_RED_ACTIVE, "an object's red zone"],
]);

/** Whether `size` is a number of bytes. If not, `caller` is reported. */
export function valid_size(caller: string, size: number): boolean {
  if (size >= 0 && Number.isInteger(size)) return true;
  warn_slowpath_fmt(true, '%s: invalid size %s: it must be a whole number, and not negative', caller, String(size));
  return false;
}

/** Oopses for an access whose first unmapped byte is at `address`. */
export function page_fault({ direction, size, field }: Access, address: number): never {
  const attempt = `${direction} of size ${size}${field ? `, of ${field}` : ''}`;
  if (!Number.isInteger(address)) {
    die(`BUG: invalid address: ${address}`, attempt, 'An address is a whole number: check the arithmetic behind it');
  }
  if (Math.abs(address) >= CANONICAL_LIMIT) {
    const title = `general protection fault, probably for non-canonical address 0x${hex(address)}`;
    die(title, attempt, ...explain_poison(address));
  }
  die(
    address >= 0 && address < PAGE_SIZE
      ? `BUG: kernel NULL pointer dereference, address: ${hex(address)}`
      : `BUG: unable to handle page fault for address: ${hex(address)}`,
    `#PF: supervisor ${direction.toLowerCase()} access in kernel mode`,
    `#PF: error_code(0x000${direction === 'Write' ? 2 : 0}) - not-present page`,
    attempt,
    ...explain_unmapped(address),
  );
}

function explain_poison(address: number): string[] {
  const source = POISONS.get(Number.parseInt(hex(address).slice(0, 2), 16));
  return source && /^(..)\1{4}/.test(hex(address)) ? [`The pointer is poison: it was read from ${source}`] : [];
}

/** What an address that is not mapped looks like, if anything. */
export function explain_unmapped(address: number): string[] {
  if (address < 0 && address >= -MAX_ERRNO) {
    return [`The address is at or just past an ERR_PTR (${errname(address) ?? address} is nearest): check IS_ERR()`];
  }
  if (address >= USER_START) return ['The address is a user pointer: use copy_from_user() or copy_to_user()'];
  if (address >= PERCPU_HANDLES && address < VMALLOC_START) return [explain_handle(address)];
  const region = find_region(address);
  return region ? [...describe_address('The address', address, region), ...describe_history(region)] : [];
}

function explain_handle(address: number): string {
  if (address >= PAGE_HANDLES) return "The address is a struct page: page_address() gives the page's memory";
  if (address >= CACHE_HANDLES) return 'The address is a kmem_cache: kmem_cache_alloc() gives an object';
  return "The address is a percpu pointer: per_cpu_ptr() or this_cpu_ptr() gives one CPU's copy";
}
