// Attributes and links. An attribute's `show` fills a page of kernel memory and its `store` is given one, so the
// driver never sees a user pointer, and the memory checkers see every access that it makes.

import { PAGE_SIZE } from 'asm/page';
import { EEXIST, EINVAL, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import type { ssize_t } from 'linux/fs_types';
import type { attribute, group_of, sysfs_ops } from 'linux/kobject_types';
import type { ModuleOwner } from 'linux/module_owner';
import { GFP_KERNEL, kfree, kzalloc } from 'linux/slab';
import type { Ptr } from 'linux/types';
import { encodeUtf8 } from '../../formats/utf8';
import { warn_slowpath_fmt } from '../core/bug';
import { should_fail_call } from '../core/fail-call';
import { sprintf } from '../core/vsprintf';
import { read_bytes, write_bytes } from '../memory/text';
import { preemptible } from '../sched/module-call';
import type { Contents } from './dcache';
import { type kobject, kobject_directory, kobjects, sysfs_add } from './kobject';
import { components } from './namei';
import { whole_value_fops } from './text-file';

/** A file in a kobject's directory. Its functions may be async. */
export interface kobj_attribute {
  name: string;
  mode: number;
  /** Writes the value into the page at `buffer`, with `sysfs_emit`. Returns its length or a negative errno. */
  show?(kobj: kobject, attr: kobj_attribute, buffer: Ptr): ssize_t;
  /** `buffer` holds the `count` bytes written and a NUL. Returns `count` or a negative errno. */
  store?(kobj: kobject, attr: kobj_attribute, buffer: Ptr, count: number): ssize_t;
}

/** Attributes that come and go together. */
export interface attribute_group {
  /** If given, they go in a subdirectory of this name. */
  name?: string;
  attrs: readonly kobj_attribute[];
}

export function __sysfs_create_group(owner: ModuleOwner | null, kobj: kobject, group: attribute_group): number {
  if (
    CONFIG_FAULT_INJECTION &&
    should_fail_call(group.attrs.length === 1 && !group.name ? 'sysfs_create_file' : 'sysfs_create_group')
  )
    return -ENOMEM;
  return add_group(owner, kobj, group);
}
EXPORT_SYMBOL_GPL(__sysfs_create_group);

/** The attributes are served by `ops`: by default, those of the kobject's type. */
export function add_group(
  owner: ModuleOwner | null,
  kobj: kobject,
  group: group_of<attribute>,
  ops: Serving | undefined = serving_of(kobj),
): number {
  if (!ops) {
    warn_slowpath_fmt(false, 'missing sysfs attribute operations for kobject: %s', kobj.name);
    return -EINVAL;
  }
  const home = kobject_directory(kobj);
  const directory = group.name === undefined ? home : sysfs_add(owner, home, group.name, {});
  if (!directory) return -EEXIST;
  for (const [index, attr] of group.attrs.entries()) {
    if (sysfs_add(owner, directory, attr.name, attribute_file(kobj, attr, ops(attr)))) continue;
    sysfs_remove_group(kobj, { name: group.name, attrs: group.attrs.slice(0, index) });
    return -EEXIST;
  }
  return 0;
}

/** Removes what `sysfs_create_group` added. */
export function sysfs_remove_group(kobj: kobject, group: attribute_group): void {
  const names = group.name === undefined ? group.attrs.map(({ name }) => name) : [group.name];
  for (const name of names) sysfs_remove_link(kobj, name);
}
EXPORT_SYMBOL_GPL(sysfs_remove_group);

export function __sysfs_create_link(owner: ModuleOwner | null, kobj: kobject, target: kobject, name: string): number {
  if (CONFIG_FAULT_INJECTION && should_fail_call('sysfs_create_link')) return -ENOMEM;
  const directory = kobject_directory(kobj);
  const link = { target: relative_path(directory.path, kobject_directory(target).path) };
  return sysfs_add(owner, directory, name, link) ? 0 : -EEXIST;
}
EXPORT_SYMBOL_GPL(__sysfs_create_link);

/** Removes what `sysfs_create_link` added. */
export function sysfs_remove_link(kobj: kobject, name: string): void {
  kobject_directory(kobj).children.get(name)?.remove();
}
EXPORT_SYMBOL_GPL(sysfs_remove_link);

/** Formats into the page that `show` was given, as far as it fits. Returns how many bytes it wrote. */
export function sysfs_emit(buffer: Ptr, format: string, ...args: unknown[]): number {
  return sysfs_emit_at(buffer, 0, format, ...args);
}
EXPORT_SYMBOL_GPL(sysfs_emit);

/** `sysfs_emit`, from `at` bytes into the page. */
export function sysfs_emit_at(buffer: Ptr, at: number, format: string, ...args: unknown[]): number {
  if (!(at >= 0 && at < PAGE_SIZE)) {
    warn_slowpath_fmt(false, 'invalid sysfs_emit_at: buf:%p at:%d', buffer, at);
    return 0;
  }
  const bytes = encodeUtf8(sprintf(format, ...args)).subarray(0, PAGE_SIZE - 1 - at);
  write_bytes(buffer + at, bytes);
  return bytes.length;
}
EXPORT_SYMBOL_GPL(sysfs_emit_at);

/** Gives the functions for an attribute. */
type Serving = (attr: attribute) => sysfs_ops;

/** For a `kobj_type` whose attributes are those of `__ATTR`. */
export const kobj_sysfs_ops: sysfs_ops = {};
EXPORT_SYMBOL_GPL(kobj_sysfs_ops);

function serving_of(kobj: kobject): Serving | undefined {
  const ktype = kobjects.get(kobj)?.ktype;
  const ops = ktype ? ktype.sysfs_ops : kobj_sysfs_ops;
  return ops && ((attr) => (ops === kobj_sysfs_ops ? (attr as kobj_attribute) : ops));
}

function attribute_file(kobj: kobject, attr: attribute, { show, store }: sysfs_ops): Contents {
  const { mode } = attr;
  const read =
    show &&
    (() => with_buffer(PAGE_SIZE, async (page) => shown(page, await preemptible(show)(kobj, attr, page), show)));
  const write =
    store &&
    (async (written: Uint8Array) => {
      // As in Linux, a store never sees an empty write.
      if (written.length === 0) return 0;
      const bytes = written.subarray(0, PAGE_SIZE);
      return with_buffer(bytes.length + 1, async (buffer) => {
        write_bytes(buffer, bytes);
        return await preemptible(store)(kobj, attr, buffer, bytes.length);
      });
    });
  return { mode, fops: whole_value_fops(mode, read, write) };
}

function shown(page: Ptr, length: number, show: sysfs_ops['show']): Uint8Array | number {
  if (length < 0) return length;
  if (length < PAGE_SIZE) return read_bytes(page, length);
  warn_slowpath_fmt(false, 'fill_read_buffer: %ps returned bad count', show);
  return -EINVAL;
}

export async function with_buffer<T>(size: number, use: (buffer: Ptr) => Promise<T>): Promise<T | number> {
  const buffer = kzalloc(size, GFP_KERNEL);
  if (!buffer) return -ENOMEM;
  try {
    return await use(buffer);
  } finally {
    kfree(buffer);
  }
}

/** The way from one directory to another, which always ends in the other's name. */
function relative_path(from: string, to: string): string {
  const up = components(from);
  const down = components(to);
  while (down.length > 1 && up[0] === down[0]) {
    up.shift();
    down.shift();
  }
  return [...up.map(() => '..'), ...down].join('/');
}
