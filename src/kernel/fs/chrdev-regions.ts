// Who has which character device numbers, as /proc/devices shows. A region only keeps two drivers from choosing the same
// ones: what a number opens is up to cdev.ts.
import { EBUSY, EINVAL, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { GFP_KERNEL } from 'linux/gfp_types';
import { type dev_t, MAJOR, MINOR, MINORMASK, MKDEV } from 'linux/kdev_t';
import type { ModuleOwner } from 'linux/module_owner';
import { pr_err } from 'linux/printk';
import { publish } from 'linux/publish';
import { warn_slowpath_fmt } from '../core/bug';
import { on_module, report_leftover } from '../core/module-notifier';
import { call_site_save, type StackTrace } from '../core/stacktrace';
import { sprintf } from '../core/vsprintf';
import { should_fail_module_call } from '../mm/common/fault-inject';
import { might_sleep } from '../sched/might-sleep';
import { MEM_MAJOR } from './mem-devices';
import { MISC_MAJOR } from './misc';

interface Region {
  readonly name: string;
  readonly major: number;
  readonly minor: number;
  readonly count: number;
}

/** As a major, asks for any that is free. */
const DYNAMIC = 0;
const LAST_MAJOR = 511;
/** Each is searched downwards. */
const DYNAMIC_MAJORS = [
  { highest: 254, lowest: 234 },
  { highest: LAST_MAJOR, lowest: 384 },
];

const BUILT_IN: Region[] = [
  { name: 'mem', major: MEM_MAJOR, minor: 0, count: 256 },
  { name: 'misc', major: MISC_MAJOR, minor: 0, count: MINORMASK + 1 },
];

/** `undo` is the call that gives it back, for the report of one that is left behind. */
const reserved = new Map<Region, { owner: ModuleOwner | null; site: StackTrace | null; undo: string }>();

export function __alloc_chrdev_region(
  owner: ModuleOwner | null,
  dev: { value: dev_t },
  minor: number,
  count: number,
  name: string,
): number {
  const major = reserve_region(owner, { name, major: DYNAMIC, minor, count });
  if (major < 0) return major;
  dev.value = MKDEV(major, minor);
  return 0;
}
EXPORT_SYMBOL(__alloc_chrdev_region);

export function __register_chrdev_region(owner: ModuleOwner | null, first: dev_t, count: number, name: string): number {
  const wanted = { name, major: MAJOR(first), minor: MINOR(first), count };
  if (wanted.major === DYNAMIC) return refuse(wanted, -EINVAL, 'major requested is 0: use alloc_chrdev_region()');
  return Math.min(reserve_region(owner, wanted), 0);
}
EXPORT_SYMBOL(__register_chrdev_region);

/** Gives device numbers back. The arguments must be those that reserved them. */
export function unregister_chrdev_region(first: dev_t, count: number): void {
  might_sleep();
  for (const region of reserved.keys()) {
    if (MKDEV(region.major, region.minor) === first && region.count === count && reserved.delete(region)) return;
  }
  const format = 'unregister_chrdev_region: no region starts at %u:%u and has a count of %u';
  warn_slowpath_fmt(false, format, MAJOR(first), MINOR(first), count);
}
EXPORT_SYMBOL(unregister_chrdev_region);

/** Returns the major, or a negative errno. */
export function reserve_region(owner: ModuleOwner | null, wanted: Region, undo = 'unregister_chrdev_region()'): number {
  might_sleep();
  const fault = fault_in(wanted);
  if (fault) return refuse(wanted, -EINVAL, fault);
  if (CONFIG_FAULT_INJECTION && should_fail_module_call(GFP_KERNEL)) return -ENOMEM;

  const major = wanted.major || free_major();
  if (!major) return refuse(wanted, -EBUSY, 'dynamic allocation region is full');
  const region = { ...wanted, major };
  const rival = all_regions().find((other) => overlap(region, other));
  if (rival) return refuse(wanted, -EBUSY, `numbers requested overlap those of "${rival.name}"`);
  reserved.set(region, { owner, site: call_site_save(reserve_region), undo });
  return major;
}

function fault_in({ major, minor, count }: Region): string | undefined {
  if (![major, minor, count].every((value) => Number.isInteger(value) && value >= 0) || count === 0) {
    return `major (${major}), minor (${minor}) and count (${count}) must be whole numbers, and the count at least 1`;
  }
  if (major > LAST_MAJOR) return `major requested (${major}) is greater than the maximum (${LAST_MAJOR})`;
  const last = minor + count - 1;
  if (last <= MINORMASK) return undefined;
  return `minor range requested (${minor}-${last}) is out of range of maximum range (0-${MINORMASK}) for a single major`;
}

function free_major(): number | undefined {
  const taken = new Set(all_regions().map(({ major }) => major));
  for (const { highest, lowest } of DYNAMIC_MAJORS) {
    for (let major = highest; major >= lowest; major--) if (!taken.has(major)) return major;
  }
  return undefined;
}

function overlap(a: Region, b: Region): boolean {
  return a.major === b.major && a.minor < b.minor + b.count && b.minor < a.minor + a.count;
}

function all_regions(): Region[] {
  return [...BUILT_IN, ...reserved.keys()].sort((a, b) => a.major - b.major || a.minor - b.minor);
}

function refuse({ name }: Region, error: number, reason: string): number {
  pr_err('CHRDEV "%s" %s\n', name, reason);
  return error;
}

on_module('going', (module) => {
  for (const [region, { owner, site, undo }] of reserved) {
    if (owner !== module) continue;
    reserved.delete(region);
    report_leftover(module, `major ${region.major} (${region.name}) registered`, site, undo);
  }
});

publish('/proc/devices', {
  show() {
    const rows = all_regions().map(({ major, name }) => sprintf('%3d %s\n', major, name));
    return `Character devices:\n${rows.join('')}\nBlock devices:\n`;
  },
});
