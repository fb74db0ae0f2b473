// Accesses and sizes that are wrong in every configuration. A bad address kills the task, as a page fault does in
// Linux; where the address gives the mistake away, the oops names it.
import { PAGE_SIZE } from 'asm/page';
import { MAX_ERRNO } from 'linux/err';
import { die, die_of_fault, warn_slowpath_fmt } from '../core/bug';
import { errname } from '../core/errname';
import type { Direction } from '../core/hooks';
import { CACHE_HANDLES, PAGE_HANDLES, PERCPU_HANDLES, USER_START, VMALLOC_START } from './memory-map.h';
import { describe_address, describe_history, find_region, hex } from './region';

export interface Access {
  address: number;
  size: number;
  direction: Direction;
  /** `struct foo.bar`, if it was made through a view. */
  field?: string;
}

/** x86-64 addresses have 48 bits. */
const CANONICAL_LIMIT = 2 ** 47;

/** Words that the slab debugger paints, and where a pointer with such a value was read from. */
const POISONS = new Map([
  ['6b6b6b6b6b6b6b6b', 'an object that was freed, or never initialised'],
  ['a56b6b6b6b6b6b6b', 'the end of an object that was freed, or never initialised'],
  ['5a5a5a5a5a5a5a5a', "a slab's padding"],
  ['cccccccccccccccc', "an object's red zone"],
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
  if (Math.abs(address) >= CANONICAL_LIMIT) protection_fault(address, attempt);
  const code = direction === 'Write' ? 2 : 0;
  die_of_fault(
    code,
    address >= 0 && address < PAGE_SIZE
      ? `BUG: kernel NULL pointer dereference, address: ${hex(address)}`
      : `BUG: unable to handle page fault for address: ${hex(address)}`,
    `#PF: supervisor ${direction.toLowerCase()} access in kernel mode`,
    `#PF: error_code(0x000${code}) - not-present page`,
    attempt,
    ...explain_unmapped(address),
  );
}

/** Oopses for what should be one of the kernel's objects, such as a `task_struct`, and is NULL, an error pointer or anything else. */
export function bad_handle(value: unknown, type: string): never {
  const address = value ?? 0;
  if (typeof address !== 'number' || address > 0) throw new TypeError(`${String(value)} is not a ${type}`);
  page_fault({ address, size: 8, direction: 'Read', field: `struct ${type}` }, address);
}

/** A number this large has lost its low bits, so poison is known by its high ones, and shown as it was in memory. */
function protection_fault(address: number, attempt: string): never {
  const digits = hex(address);
  const [word, source] = [...POISONS].find(([word]) => word.startsWith(digits.slice(0, 10))) ?? [digits];
  const advice = source ? [`The pointer is poison: it was read from ${source}`] : [];
  die(`general protection fault, probably for non-canonical address 0x${word}`, attempt, ...advice);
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
