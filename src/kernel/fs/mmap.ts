// Mappings of files into a user program. Each has a table of the pages that it has, which the driver fills in its `mmap` or
// a page at a time in its `fault`. An access to memory cannot wait, so an async `fault` is called for every page at once,
// as the mapping is made.
import { MAP_ANONYMOUS, MAP_POPULATE, MAP_PRIVATE, MAP_SHARED } from 'asm/mman';
import { PAGE_SIZE } from 'asm/page';
import { SIGBUS, SIGKILL, SIGSEGV } from 'asm/signal';
import { EACCES, EINVAL, ENODEV, ENOMEM } from 'linux/errno';
import { FMODE_READ, FMODE_WRITE, type vm_area_struct, type vm_fault, type vm_operations_struct } from 'linux/fs_types';
import {
  FAULT_FLAG_WRITE,
  VM_EXEC,
  VM_FAULT_NOPAGE,
  VM_FAULT_OOM,
  VM_FAULT_SIGBUS,
  VM_FAULT_SIGSEGV,
  VM_MAYEXEC,
  VM_MAYREAD,
  VM_MAYSHARE,
  VM_MAYWRITE,
  VM_READ,
  VM_SHARED,
  VM_WRITE,
} from 'linux/mm_types';
import { RESUMABLE_MARK } from '../../formats/instrumentation';
import { report_exception, warn_at } from '../core/bug';
import { now } from '../core/clock';
import { set_current_owner } from '../core/context';
import { access_hooks, type Direction, sync_hooks } from '../core/hooks';
import { returned_from } from '../core/returns';
import { type Callee, call_site_save, trace_of_place } from '../core/stacktrace';
import { locate } from '../memory/access';
import { bytes_at } from '../memory/memory';
import { frame_history } from '../mm/page/allocate';
import { frame_use, head_of } from '../mm/page/frames';
import { FOR_PAGES, NO_FRAME } from '../mm/page/frames.h';
import { page_address, page_ref_count, page_to_pfn, put_page } from '../mm/page/pages';
import type { AddressSpace, Area, Fault } from '../process/address-space';
import { check_balance, mark_balance, restore_balance } from '../sched/held';
import { call_module, preemptible } from '../sched/module-call';
import { call, fput, type OpenFile, pin, with_file } from './file';
import { the_mmap_lock } from './uaccess';

/** A page of a mapping. */
export interface Entry {
  /** Its address in RAM. */
  readonly linear: number;
  /** The page, if the mapping holds a reference to it. */
  readonly held?: number;
  /** Whether it is nobody's memory, which the checkers have nothing to say about. */
  readonly is_raw?: boolean;
}

type Request = vm_fault & { readonly since: number };

const PROTECTIONS = VM_READ | VM_WRITE | VM_EXEC;
const LONGEST = 1 << 30;

export class Mapping implements Area, vm_area_struct {
  vm_pgoff = 0;
  vm_page_prot = 0;
  vm_ops: vm_operations_struct | null = null;
  vm_private_data: unknown = null;
  /** By address. An array is a page of the program's own, and a fault is the answer of a handler that cannot be asked again. */
  readonly pages = new Map<number, Entry | Uint8Array | Fault>();

  constructor(
    readonly vm_mm: AddressSpace,
    public vm_start: number,
    public vm_end: number,
    public vm_flags: number,
    /** Null if it is anonymous, and then no driver sees it. */
    readonly file: OpenFile | null,
  ) {}

  get start(): number {
    return this.vm_start;
  }

  get end(): number {
    return this.vm_end;
  }

  get vm_file(): OpenFile {
    return this.file as OpenFile;
  }

  run(address: number, count: number, direction: Direction): Uint8Array | Fault {
    if (!(this.vm_flags & (direction === 'Write' ? VM_WRITE : PROTECTIONS)))
      return { signal: SIGSEGV, reason: `the mapping has no PROT_${direction.toUpperCase()}` };
    const offset = address % PAGE_SIZE;
    const [start, length] = [address - offset, Math.min(count, PAGE_SIZE - offset)];
    let page = this.pages.get(start) ?? this.fault_now(start, direction);
    if ('reason' in page) return page;
    if ('linear' in page && direction === 'Write' && !(this.vm_flags & VM_SHARED)) {
      const original = page;
      page = bytes_at(original.linear, PAGE_SIZE).slice();
      this.pages.set(start, page);
      if (original.held) put_page(original.held);
    }
    if (!('linear' in page)) return page.subarray(offset, offset + length);
    if (CONFIG_CHECK_ACCESSES && !page.is_raw) check_access(page.linear + offset, length, direction);
    return bytes_at(page.linear + offset, length);
  }

  async populate(): Promise<void> {
    const { file, vm_ops } = this;
    for (let address = this.vm_start; file && vm_ops?.fault && address < this.vm_end; address += PAGE_SIZE) {
      if (this.pages.has(address)) continue;
      const vmf = this.vmf(address, 'Read');
      const page = this.accept(vmf, await this.call('fault', () => preemptible(vm_ops.fault, vm_ops)?.(vmf)));
      if ('reason' in page && is_async(vm_ops.fault))
        this.pages.set(address, { ...page, reason: `${page.reason}. It is async, so it was asked in mmap()` });
    }
  }

  /** Calls one of its `vm_ops`, as Linux does, under the lock of the address space. */
  async call<T>(operation: string, run: () => T | Promise<T>): Promise<T | undefined> {
    const { owner, f_inode, is_orphan } = this.vm_file;
    return is_orphan
      ? undefined
      : locked(() => call_module(owner, `${operation} of a mapping of ${f_inode.path}`, run));
  }

  private fault_now(address: number, direction: Direction): Entry | Uint8Array | Fault {
    const { file, vm_ops } = this;
    if (!file) return this.pages.set(address, new Uint8Array(PAGE_SIZE)).get(address) as Uint8Array;
    if (!vm_ops?.fault || file.is_orphan)
      return { signal: SIGBUS, reason: `${file.f_inode.path} has mapped no page there` };
    const vmf = this.vmf(address, direction);
    const [owner, balance] = [set_current_owner(file.owner), mark_balance()];
    try {
      const result = vm_ops.fault(vmf);
      check_balance(balance, () => `fault of a mapping of ${file.f_inode.path}`);
      return this.accept(vmf, result);
    } catch (thrown) {
      const killed = report_exception(thrown);
      restore_balance(balance);
      throw killed;
    } finally {
      set_current_owner(owner);
    }
  }

  private vmf(address: number, direction: Direction): Request {
    const pgoff = this.vm_pgoff + (address - this.vm_start) / PAGE_SIZE;
    return { vma: this, address, pgoff, flags: direction === 'Write' ? FAULT_FLAG_WRITE : 0, page: 0, since: now() };
  }

  /** Maps what a `fault` has given. */
  private accept({ address, page, since }: Request, result: unknown): Entry | Uint8Array | Fault {
    const { owner, f_inode } = this.vm_file;
    const name = `fault of a mapping of ${f_inode.path}`;
    const refuse = (mistake: string): Fault => {
      const where = returned_from(result);
      warn_at(where ? trace_of_place(where, owner?.name) : f_inode.created_at, `${name} ${mistake}`);
      return { signal: SIGBUS, reason: `${name} ${mistake}` };
    };
    if (typeof result === 'object' && result) return refuse('returned a promise: declare it async');
    if (typeof result !== 'number' || result < 0) return refuse(`returned ${result}, not 0 or a VM_FAULT_ code`);
    if (result & VM_FAULT_OOM) return { signal: SIGKILL, reason: `${name} returned VM_FAULT_OOM` };
    if (result & VM_FAULT_SIGBUS) return { signal: SIGBUS, reason: `${name} returned VM_FAULT_SIGBUS` };
    if (result & VM_FAULT_SIGSEGV) return { signal: SIGSEGV, reason: `${name} returned VM_FAULT_SIGSEGV` };
    if (result & VM_FAULT_NOPAGE)
      return (
        this.pages.get(address) ??
        refuse('returned VM_FAULT_NOPAGE and mapped no page, so Linux would call it for ever')
      );
    if (!page) return refuse('returned 0 and left vmf.page NULL');
    if (page_ref_count(page) < least_references(page, since))
      return refuse('gave a page without a reference to it: call get_page()');
    const entry = { linear: page_address(page), held: page };
    this.pages.set(address, entry);
    return entry;
  }
}

/** Returns the address, or a negative errno. */
export async function do_mmap(
  space: AddressSpace,
  length: number,
  prot: number,
  flags: number,
  opened: OpenFile | undefined,
  offset: number,
): Promise<number> {
  const kind = flags & ~(MAP_ANONYMOUS | MAP_POPULATE);
  const is_sane = Number.isInteger(length) && length > 0 && offset >= 0 && offset % PAGE_SIZE === 0;
  if (!is_sane || (kind !== MAP_SHARED && kind !== MAP_PRIVATE) || prot & ~PROTECTIONS) return -EINVAL;
  const size = Math.ceil(length / PAGE_SIZE) * PAGE_SIZE;
  const start = size <= LONGEST && space.reserve(size, PAGE_SIZE);
  if (!start) return -ENOMEM;
  let vm_flags = prot | VM_MAYREAD | VM_MAYWRITE | VM_MAYEXEC;
  if (flags & MAP_ANONYMOUS) {
    space.insert(new Mapping(space, start, start + size, vm_flags, null));
    return start;
  }
  return with_file(opened, 0, async (file) => {
    const may_write = file.f_mode & FMODE_WRITE;
    if (!(file.f_mode & FMODE_READ) || (kind === MAP_SHARED && prot & VM_WRITE && !may_write)) return -EACCES;
    if (!file.f_op.mmap) return -ENODEV;
    if (kind === MAP_SHARED)
      vm_flags = may_write ? vm_flags | VM_MAYSHARE | VM_SHARED : (vm_flags | VM_MAYSHARE) & ~VM_MAYWRITE;
    const mapping = new Mapping(space, start, start + size, vm_flags, file);
    mapping.vm_pgoff = offset / PAGE_SIZE;
    const error = await locked(() => call(file, 'mmap', (ops) => preemptible(ops.mmap, ops)?.(file, mapping)));
    if (error < 0) {
      drop_pages(mapping);
      return error;
    }
    // A file in /proc has not pinned its module, whose vm_ops are needed from now on.
    if (mapping.vm_ops && file.f_inode.on_remove) pin(file);
    file.users++;
    space.insert(mapping);
    if (flags & MAP_POPULATE || is_async(mapping.vm_ops?.fault)) await mapping.populate();
    return start;
  });
}

/** Takes away whatever is mapped in a range. Returns 0 or a negative errno. */
export async function do_munmap(space: AddressSpace, start: number, length: number): Promise<number> {
  if (!(length > 0) || start % PAGE_SIZE !== 0) return -EINVAL;
  const end = start + Math.ceil(length / PAGE_SIZE) * PAGE_SIZE;
  const next = (): Area | undefined =>
    space.areas.find((area) => area instanceof Mapping && area.start < end && area.end > start);
  for (let mapping = next(); mapping instanceof Mapping; mapping = next()) {
    if (mapping.start < start) await split(mapping, start);
    else if (mapping.end > end) await split(mapping, end);
    else await unmap(mapping);
  }
  return 0;
}

async function split(lower: Mapping, address: number): Promise<void> {
  const { vm_mm, vm_end, vm_flags, file, vm_ops, vm_private_data, vm_page_prot } = lower;
  const vm_pgoff = lower.vm_pgoff + (address - lower.vm_start) / PAGE_SIZE;
  const upper = Object.assign(new Mapping(vm_mm, address, vm_end, vm_flags, file), {
    vm_ops,
    vm_private_data,
    vm_page_prot,
    vm_pgoff,
  });
  for (const [at, page] of lower.pages) if (at >= address && lower.pages.delete(at)) upper.pages.set(at, page);
  lower.vm_end = address;
  vm_mm.insert(upper);
  if (file) file.users++;
  if (vm_ops?.open) await upper.call('open', () => preemptible(vm_ops.open, vm_ops)?.(upper));
}

async function unmap(mapping: Mapping): Promise<void> {
  const { vm_mm, file, vm_ops } = mapping;
  vm_mm.remove(mapping);
  drop_pages(mapping);
  try {
    if (vm_ops?.close) await mapping.call('close', () => preemptible(vm_ops.close, vm_ops)?.(mapping));
  } finally {
    if (file) await fput(file);
  }
}

function drop_pages({ pages }: Mapping): void {
  for (const page of pages.values()) if ('held' in page && page.held) put_page(page.held);
  pages.clear();
}

async function locked<T>(run: () => Promise<T>): Promise<T> {
  the_mmap_lock().enter(call_site_save(locked));
  try {
    return await run();
  } finally {
    the_mmap_lock().leave();
  }
}

/** User space may race with the driver as it likes, but it must not be given memory that is freed or was never written. */
function check_access(linear: number, length: number, direction: Direction): void {
  if (CONFIG_CHECK_SYNC) sync_hooks.marking?.('unseen');
  locate(linear, length, direction);
  (direction === 'Write' ? access_hooks.stored : access_hooks.exposed)?.(linear, length);
}

/** A handler may hand over the only reference to a page that it has just allocated. Any other page keeps one for its owner. */
function least_references(page: number, since: number): number {
  const head = head_of(page_to_pfn(page));
  if (head === NO_FRAME || frame_use[head] !== FOR_PAGES) return 2;
  return (frame_history.get(head)?.allocated.time ?? since) < since ? 2 : 1;
}

/** An instrumented function is never declared async. It tells `__enter` that it was, in its last argument. */
function is_async(fn: Callee | undefined): boolean {
  const text = String(fn);
  return text.includes(RESUMABLE_MARK) ? /,true\)}$/.test(text) : /^async\b/.test(text);
}
