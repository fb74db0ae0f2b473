// From a device number to its driver. A node in /dev holds only the number, which is looked up at each open. So nodes and
// cdevs may come and go in any order, and a file that is open keeps the driver that it found.

import type { cdev } from 'linux/cdev_types';
import { EBUSY, EINVAL, ENOMEM, ENXIO } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import type { file_operations } from 'linux/fs_types';
import { GFP_KERNEL } from 'linux/gfp_types';
import { type dev_t, MAJOR, MINOR, MKDEV } from 'linux/kdev_t';
import type { ModuleOwner } from 'linux/module_owner';
import { warn_slowpath_fmt } from '../core/bug';
import { sync_hooks } from '../core/hooks';
import { on_module, report_leftover } from '../core/module-notifier';
import { call_site_save, type StackTrace } from '../core/stacktrace';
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
}

interface Added extends Server {
  readonly cdev: cdev;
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

export function __cdev_add(owner: ModuleOwner | null, cdev: cdev, first: dev_t, count: number): number {
  might_sleep();
  if (!cdev.ops) return refuse(-EINVAL, 'the cdev has no operations: call cdev_init() first');
  if (added.has(cdev)) return refuse(-EBUSY, 'the cdev has been added already');
  if (MAJOR(first) === 0)
    return refuse(-EBUSY, `${first} has major 0: pass a number from alloc_chrdev_region() or MKDEV()`);
  if (CONFIG_FAULT_INJECTION && should_fail_module_call(GFP_KERNEL)) return -ENOMEM;
  cdev.dev = first;
  cdev.count = count;
  added.set(cdev, { cdev, first, count, fops: cdev.ops, owner, site: call_site_save(__cdev_add), is_implied: false });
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
  node.i_cdev = found.cdev;
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(found.cdev);
  return found;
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
