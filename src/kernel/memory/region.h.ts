// What the checkers know about memory, whichever allocator it came from.
import type { Layout } from 'linux/layout_types';
import type { ModuleOwner } from 'linux/module_owner';
import type { StackTrace } from '../../formats/boot-protocol';

export type Direction = 'Read' | 'Write';

export interface Access {
  address: number;
  size: number;
  direction: Direction;
  /** `struct foo.bar`, if it was made through a view. */
  field?: string;
}

/** Where a kernel call was made. */
export interface Site {
  /** The module whose code made the call, or null for the kernel's own. */
  readonly owner: ModuleOwner | null;
  /** The whole stack, or only the calling line as `function file:line`. */
  readonly where: StackTrace | string;
}

/** Who did something to memory, where and when. */
export interface Track extends Site {
  readonly comm: string;
  readonly pid: number;
  readonly cpu: number;
  /** Nanoseconds since boot. */
  readonly time: number;
}

/** The history of one allocation. It is kept only while some checker wants it. */
export interface Allocation {
  readonly address: number;
  /** As requested, not rounded up. */
  size: number;
  /** The function that stands for its family: `kmalloc`, `vmalloc`. */
  readonly allocator: string;
  readonly allocated: Track;
  freed?: Track;
}

/** What an address is part of, or lies just beside. */
export interface Region {
  readonly kind: 'slab' | 'pages' | 'vmalloc' | 'static' | 'percpu';
  /** Completes "belongs to". It may have several lines. */
  readonly description: string;
  readonly start: number;
  readonly size: number;
  readonly live: boolean;
  /** The function that frees it, if one does. */
  readonly freed_by?: string;
  /** The name of the variable, or of the object's cache. */
  readonly name?: string;
  readonly owner?: ModuleOwner | null;
  readonly layout?: Layout;
  readonly history?: Allocation;
}
