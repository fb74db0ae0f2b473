// KASAN's shadow memory: one byte for each granule of 8 bytes in the byte array. 0 means that all 8 may be touched, 1
// to 7 that only the first so many may, and anything else why none may. The shadow follows physical memory, so a
// vmalloc page and its linear alias share theirs.
//
// Shadow bytes are stored complemented. Untouched shadow then reads as "free page", and boot need not fill it.
import { alloc_hooks, listen, type Unusable } from '../../core/hooks';
import { MEMORY_BYTES, SHORT_FILL, zeroes } from '../../memory/memory';
import { GRANULE, STATIC_START } from '../../memory/memory-map.h';

/** The values are Linux's, so that its documentation explains our memory dumps. */
export const CODES: Record<Unusable, number> = {
  'free page': 0xff,
  'page slack': 0xfe,
  'slab slack': 0xfc,
  'freed object': 0xfb,
  'static slack': 0xf9,
  'vmalloc slack': 0xf8,
};

const shadow = zeroes(Uint8Array, MEMORY_BYTES / GRANULE);

listen(alloc_hooks, { usable: set_usable });

function set_usable(linear: number, size: number, usable: number, rest: Unusable): void {
  const whole = usable & -GRANULE;
  mark(linear, whole, 0);
  mark(linear + whole, size - whole, CODES[rest]);
  if (usable > whole) mark(linear + whole, GRANULE, usable - whole);
}

/** The shadow byte that covers a linear address. */
export function shadow_of(linear: number): number {
  return shadow[(linear - STATIC_START) >> 3] ^ 0xff;
}

/** The first of `size` bytes at a linear address that may not be touched, or 0 if all may. */
export function first_poisoned(linear: number, size: number): number {
  const end = linear + size;
  for (let granule = linear & -GRANULE; granule < end; granule += GRANULE) {
    const code = shadow_of(granule);
    if (code === 0) continue;
    const bad = Math.max(linear, code < GRANULE ? granule + code : granule);
    if (bad < end) return bad;
  }
  return 0;
}

/** Marks whole granules, from a linear address that starts one. */
function mark(linear: number, size: number, code: number): void {
  const first = (linear - STATIC_START) >> 3;
  const end = first + ((size + GRANULE - 1) >> 3);
  if (end - first > SHORT_FILL) shadow.fill(code ^ 0xff, first, end);
  else for (let index = first; index < end; index++) shadow[index] = code ^ 0xff;
}
