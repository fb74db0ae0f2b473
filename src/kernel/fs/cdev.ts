// From a device number to its driver. A node in /dev holds only the number, which is looked up at each open. So nodes and
// cdevs may come and go in any order, and a file that is open keeps the driver that it found.

import type { cdev } from 'linux/cdev_types';
import { EBUSY, EINVAL, ENOMEM, ENXIO } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import type { file_operations } from 'linux/fs_types';
import { GFP_KERNEL } from 'linux/gfp_types';
import { type dev_t, MAJOR, MINOR, MKDEV } from 'linux/kdev_t';
import type { Ptr } from 'linux/layout_types';
import type { ModuleOwner } from 'linux/module_owner';
import { warn_at, warn_slowpath_fmt } from '../core/bug';
import { sync_hooks } from '../core/hooks';
import { on_module, report_leftover } from '../core/module-notifier';
import { call_site_save, type StackTrace } from '../core/stacktrace';
import { Embedded } from '../memory/embedded';
import { bad_handle } from '../memory/fault';
import { find_region } from '../memory/region';
import { should_fail_module_call } from '../mm/common/fault-inject';
import { might_sleep } from '../sched/might-sleep';
import { reserve_region, unregister_chrdev_region } from './chrdev-regions';
import type { Contents, Dentry } from './dcache';
import { MEM_MAJOR, mem_devices } from './mem-devices';
import { MISC_MAJOR, misc_node } from './misc';

/** Whose code serves a file. */
export interface Server {
  readonly fops: file_operations;
  readonly owner: ModuleOwner | null;
  /** What `private_data` starts as. */
  readonly data?: unknown;
  /** Called once a file that it served has been released. */
  closed?(): void;
}

interface Added extends Server {
  readonly cdev: cdev;
  /** Where it is, if it is in simulated memory. */
  readonly address?: Ptr;
  readonly first: dev_t;
  readonly count: number;
  readonly site: StackTrace | null;
  /** Whether `register_chrdev` made it. Then it goes with its region, and only that is reported if both are left behind. */
  readonly is_implied: boolean;
}

/** How many minors `register_chrdev` takes. */
const WHOLE_MAJOR = 256;
/** What a node does while no cdev has its number. */
const NO_DRIVER: file_operations = { open: () => -ENXIO };

const added = new Map<cdev, Added>();
const embedded = new Embedded<cdev & { address: Ptr }>('cdev', 'cdev_init');

export function __cdev_init_at(address: Ptr, fops: file_operations): void {
  const before = embedded.recall(address);
  if (before && added.has(before)) warn_slowpath_fmt(false, 'cdev_init: the cdev has been added, and not deleted');
  else embedded.attach(address, { ops: fops, address });
}
EXPORT_SYMBOL(__cdev_init_at);

/** The object behind a cdev in memory. Null, after a report, if there is none. */
export function __cdev_at(address: Ptr): cdev | null {
  return embedded.find(address) ?? null;
}
EXPORT_SYMBOL(__cdev_at);

export function __cdev_add(owner: ModuleOwner | null, cdev: cdev, first: dev_t, count: number): number {
  might_sleep();
  if (!cdev) bad_handle(cdev, 'cdev');
  if (!cdev.ops) return refuse(-EINVAL, 'the cdev has no operations: call cdev_init() first');
  if (added.has(cdev)) return refuse(-EBUSY, 'the cdev has been added already');
  if (MAJOR(first) === 0)
    return refuse(-EBUSY, `${first} has major 0: pass a number from alloc_chrdev_region() or MKDEV()`);
  if (CONFIG_FAULT_INJECTION && should_fail_module_call(GFP_KERNEL)) return -ENOMEM;
  cdev.dev = first;
  cdev.count = count;
  const { address } = cdev as { address?: Ptr };
  const site = call_site_save(__cdev_add);
  // Linux counts a cdev's open files in the cdev, so it must stay allocated until the last has gone.
  const closed = address ? () => void is_intact(address, cdev, site, 'a file was still open on it') : undefined;
  added.set(cdev, { cdev, address, first, count, fops: cdev.ops, owner, site, closed, is_implied: false });
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(cdev);
  return 0;
}
EXPORT_SYMBOL(__cdev_add);

/** Undoes `cdev_add`. Files that are open on the cdev stay open. */
export function cdev_del(cdev: cdev): void {
  might_sleep();
  if (!added.delete(cdev)) warn_slowpath_fmt(false, 'cdev_del: the cdev was never added, or has been deleted already');
}
EXPORT_SYMBOL(cdev_del);

export function __register_chrdev(
  owner: ModuleOwner | null,
  wanted: number,
  name: string,
  fops: file_operations,
): number {
  const major = reserve_region(owner, { name, major: wanted, minor: 0, count: WHOLE_MAJOR }, 'unregister_chrdev()');
  if (major < 0) return major;
  const first = MKDEV(major, 0);
  const cdev = { owner, ops: fops, dev: first, count: WHOLE_MAJOR };
  added.set(cdev, { cdev, first, count: WHOLE_MAJOR, fops, owner, site: null, is_implied: true });
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(cdev);
  return wanted ? 0 : major;
}
EXPORT_SYMBOL(__register_chrdev);

/** Undoes `register_chrdev`. Only the major counts. */
export function unregister_chrdev(major: number, _name: string): void {
  for (const { cdev, first, is_implied } of added.values())
    if (is_implied && MAJOR(first) === major) added.delete(cdev);
  unregister_chrdev_region(MKDEV(major, 0), WHOLE_MAJOR);
}
EXPORT_SYMBOL(unregister_chrdev);

/** A node for /dev that leads to whichever cdev has its number. */
export function chrdev_node(dev: dev_t): Contents {
  return { mode: 0o600, device: { major: MAJOR(dev), minor: MINOR(dev) }, fops: NO_DRIVER };
}

/** Finds whose code serves a file, as it is opened. */
export function server_of(node: Dentry): Server {
  const { fops = NO_DRIVER, device, data } = node.contents;
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(node);
  if (fops !== NO_DRIVER || !device) return { fops, owner: node.owner, data: device && data };
  const misc = device.major === MISC_MAJOR && misc_node(device.minor);
  if (misc) return server_of(misc);
  const built_in = device.major === MEM_MAJOR && mem_devices.get(device.minor);
  return (!built_in && cdev_for(node)) || { fops: built_in || NO_DRIVER, owner: null };
}

/** Of several, the narrowest wins, and then the latest. */
function cdev_for(node: Dentry): Server | undefined {
  const covering = [...added.values()].filter(
    ({ first, count }) => node.i_rdev >= first && node.i_rdev < first + count,
  );
  const found = covering.sort((a, b) => b.count - a.count).at(-1);
  if (!found) return undefined;
  if (found.address && !is_intact(found.address, found.cdev, found.site, 'it was still added')) return undefined;
  node.i_cdev = found.address ?? found.cdev;
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(found.cdev);
  return found;
}

function is_intact(address: Ptr, cdev: cdev, site: StackTrace | null, circumstance: string): boolean {
  // Reading freed memory would be a second report of the same thing.
  if (find_region(address)?.live && embedded.peek(address) === cdev) return true;
  warn_at(
    site,
    `the cdev ${MAJOR(cdev.dev ?? 0)}:${MINOR(cdev.dev ?? 0)} was freed or overwritten while ${circumstance}`,
  );
  return false;
}

function refuse(error: number, reason: string): number {
  warn_slowpath_fmt(false, 'cdev_add: %s', reason);
  return error;
}

on_module('going', (module) => {
  for (const { cdev, first, owner, site, is_implied } of added.values()) {
    if (owner !== module) continue;
    added.delete(cdev);
    if (!is_implied) report_leftover(module, `cdev ${MAJOR(first)}:${MINOR(first)} added`, site, 'cdev_del()');
  }
});
