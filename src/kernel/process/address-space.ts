// The memory of a user program: a sorted list of areas, at addresses that no kernel page table maps. What `malloc` gives is
// an area of exactly its size, and addresses are never used again, so an overrun or a use after free always faults.
import { PAGE_SIZE } from 'asm/page';
import { SIGSEGV } from 'asm/signal';
import type { mm_struct } from 'linux/sched_types';
import { this_task } from '../core/context';
import type { Direction } from '../core/hooks';
import { USER_START } from '../memory/memory-map.h';

/** What stands in for bytes that cannot be reached. */
export interface Fault {
  readonly signal: number;
  readonly reason: string;
}

export interface Area {
  readonly start: number;
  readonly end: number;
  /** A view of the bytes from an address inside it: at least one, and at most `count`. */
  run(address: number, count: number, direction: Direction): Uint8Array | Fault;
}

/** Below this lie the buffers that the shell's commands lend: see fs/uaccess.ts. */
export const PROGRAM_START = USER_START + 2 ** 33;
export const USER_END = 2 ** 47;

const MOST_BYTES = 256 << 20;
/** The alignment of an allocation, and the least gap after one. */
const GAP = 16;
const UNMAPPED: Fault = { signal: SIGSEGV, reason: 'nothing is mapped there' };

/** Memory of the program's own. */
export class Anonymous implements Area {
  readonly end: number;

  constructor(
    readonly start: number,
    readonly bytes: Uint8Array,
  ) {
    this.end = start + bytes.length;
  }

  run(address: number, count: number): Uint8Array {
    return this.bytes.subarray(address - this.start, address - this.start + count);
  }
}

export class AddressSpace implements mm_struct {
  readonly areas: Area[] = [];
  private next = PROGRAM_START;
  private allocated = 0;

  get map_count(): number {
    return this.areas.filter((area) => !(area instanceof Anonymous)).length;
  }

  /** Addresses that have never been used, or NULL. */
  reserve(size: number, align: number): number {
    const start = Math.ceil(this.next / align) * align;
    if (!(start + size + PAGE_SIZE < USER_END)) return 0;
    this.next = start + size + GAP;
    return start;
  }

  /** Zeroed memory, or NULL. */
  allocate(size: number): number {
    if (!(Number.isInteger(size) && size >= 0 && this.allocated + size <= MOST_BYTES)) return 0;
    const start = this.reserve(size, GAP);
    if (!start) return 0;
    this.allocated += size;
    this.insert(new Anonymous(start, new Uint8Array(size)));
    return start;
  }

  /** Undoes `allocate`, and gives the bytes. Undefined if nothing was allocated at exactly that address. */
  free(address: number): Uint8Array | undefined {
    const area = this.areas[this.index_of(address)];
    if (!(area instanceof Anonymous) || area.start !== address) return undefined;
    this.remove(area);
    this.allocated -= area.bytes.length;
    return area.bytes;
  }

  insert(area: Area): void {
    this.areas.splice(this.index_of(area.start) + 1, 0, area);
  }

  remove(area: Area): void {
    this.areas.splice(this.index_of(area.start), 1);
  }

  /** Views of a range, as far as it can be reached, and why it can be reached no further. */
  runs(
    address: number,
    count: number,
    direction: Direction,
  ): { runs: Uint8Array[]; fault?: Fault & { address: number } } {
    const runs: Uint8Array[] = [];
    for (let at = address; at < address + count; ) {
      const area = this.areas[this.index_of(at)];
      const is_inside = area && at < area.end && Number.isInteger(at);
      const run = is_inside ? area.run(at, address + count - at, direction) : explain(at, area);
      if ('reason' in run) return { runs, fault: { ...run, address: at } };
      runs.push(run);
      at += run.length;
    }
    return { runs };
  }

  /** That of the last area which starts at or below an address, or -1. */
  private index_of(address: number): number {
    let [low, high] = [0, this.areas.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.areas[middle].start <= address) low = middle + 1;
      else high = middle;
    }
    return low - 1;
  }
}

/** The running task's, if it is a thread of a user program. */
export function current_address_space(): AddressSpace | undefined {
  return this_task.group?.mm as AddressSpace | undefined;
}

function explain(address: number, below: Area | undefined): Fault {
  const because = (reason: string): Fault => ({ signal: SIGSEGV, reason });
  if (address >= 0 && address < PAGE_SIZE) return because('the pointer is NULL');
  if (address === -1) return because('the pointer is MAP_FAILED');
  if (!below || !(address >= below.end && address - below.end < GAP)) return UNMAPPED;
  return because(`it is ${address - below.end} bytes past the end of ${below.end - below.start} bytes`);
}
