// KMSAN's shadow: a bit for each byte of the byte array, set while the byte has not been written since it was allocated.
// It follows physical memory, so a vmalloc page and its linear alias share theirs.
import { for_each_run } from '../../memory/access';
import { is_linear, MEMORY_BYTES, SHORT_FILL, zeroes } from '../../memory/memory';
import { STATIC_START } from '../../memory/memory-map.h';

const shadow = zeroes(Int32Array, MEMORY_BYTES / 32);

export function mark_written(address: number, size: number): void {
  mark(address, size, 0);
}

export function mark_unwritten(address: number, size: number): void {
  mark(address, size, -1);
}

/** How many bytes at the start of a range have been written. What is not mapped counts as written. */
export function written_length(address: number, size: number): number {
  if (!is_linear(address)) return written_length_by_pages(address, size);
  const start = address - STATIC_START;
  const end = Math.min(start + size, MEMORY_BYTES);
  for (let at = start; at < end; at = (at | 31) + 1) {
    const bits = shadow[at >> 5] >> (at & 31);
    if (bits) return Math.min(at - start + 31 - Math.clz32(bits & -bits), size);
  }
  return size;
}

/** The parts of a range that have not been written, as offsets into it. */
export function unwritten_parts(address: number, size: number): [start: number, end: number][] {
  const parts: [number, number][] = [];
  for (let end = 0; ; ) {
    const start = end + written_length(address + end, size - end);
    if (start >= size) return parts;
    for (end = start + 1; end < size && written_length(address + end, 1) === 0; ) end++;
    parts.push([start, end]);
  }
}

function mark(address: number, size: number, bits: number): void {
  if (!is_linear(address)) {
    mark_by_pages(address, size, bits);
    return;
  }
  const start = address - STATIC_START;
  const end = start + size;
  const first = start >> 5;
  const last = end >> 5;
  const head = -1 << (start & 31);
  const tail = ~(-1 << (end & 31));
  blend(first, first === last ? head & tail : head, bits);
  if (first === last) return;
  if (last - first > SHORT_FILL) shadow.fill(bits, first + 1, last);
  else for (let index = first + 1; index < last; index++) shadow[index] = bits;
  if (tail) blend(last, tail, bits);
}

function blend(index: number, mask: number, bits: number): void {
  shadow[index] = (shadow[index] & ~mask) | (bits & mask);
}

// A closure would make every call of the functions above allocate its variables.

function mark_by_pages(address: number, size: number, bits: number): void {
  for_each_run(address, size, (linear, length) => linear && mark(linear, length, bits));
}

function written_length_by_pages(address: number, size: number): number {
  let least = size;
  for_each_run(address, size, (linear, length, done) => {
    const written = linear ? written_length(linear, length) : length;
    if (written < length) least = Math.min(least, done + written);
  });
  return least;
}
