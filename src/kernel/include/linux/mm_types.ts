// The constants behind a mapping into user space. linux/mm is the header to import.
export type { vm_area_struct, vm_fault, vm_operations_struct } from 'linux/fs_types';
export type { mm_struct } from 'linux/sched_types';

/** What `fault` returns: 0, or `VM_FAULT_` bits. */
export type vm_fault_t = number;

/** The mapping can be read. */
export const VM_READ = 0x1;
/** It can be written. */
export const VM_WRITE = 0x2;
/** It can be executed. */
export const VM_EXEC = 0x4;
/** Writes reach the driver's pages. */
export const VM_SHARED = 0x8;
/** It could be made readable. */
export const VM_MAYREAD = 0x10;
/** It could be made writable. */
export const VM_MAYWRITE = 0x20;
/** It could be made executable. */
export const VM_MAYEXEC = 0x40;
/** `MAP_SHARED` was asked for. */
export const VM_MAYSHARE = 0x80;
/** It maps frames by number, and holds no references to them. */
export const VM_PFNMAP = 0x400;
/** It is device memory, or like it. */
export const VM_IO = 0x4000;
/** A child would not get it. */
export const VM_DONTCOPY = 0x20000;
/** It cannot grow. */
export const VM_DONTEXPAND = 0x40000;
/** A core dump would leave it out. */
export const VM_DONTDUMP = 0x4000000;
/** `vm_insert_page` has put pages in it. */
export const VM_MIXEDMAP = 0x10000000;

/** There is no memory for the page. The process is killed. */
export const VM_FAULT_OOM = 0x1;
/** There is no page there. The process gets SIGBUS. */
export const VM_FAULT_SIGBUS = 0x2;
/** The page took I/O. */
export const VM_FAULT_MAJOR = 0x4;
/** The process gets SIGSEGV. */
export const VM_FAULT_SIGSEGV = 0x40;
/** The handler has mapped the page itself. */
export const VM_FAULT_NOPAGE = 0x100;
/** In `vmf.flags`: the access is a write. */
export const FAULT_FLAG_WRITE = 0x1;
