// Misc character devices: a name in /dev, a minor number under major 10, and the driver's operations.
import type { device } from 'linux/device_types';
import { EBUSY, EEXIST, EINVAL, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import type { file_operations } from 'linux/fs_types';
import type { ModuleOwner } from 'linux/module_owner';
import { pr_err } from 'linux/printk';
import { type Published, publish } from 'linux/publish';
import { warn_slowpath_fmt } from '../core/bug';
import { should_fail_call } from '../core/fail-call';
import { on_module } from '../core/module-notifier';
import { sprintf } from '../core/vsprintf';
import { might_sleep } from '../sched/might-sleep';
import { type Dentry, is_valid_name } from './dcache';
import { kobject_directory } from './kobject';
import { child_of, kernel_directory } from './namei';

/** A character device. When its `open` is called, `file.private_data` is this object. */
export interface miscdevice<T = unknown> {
  /** `MISC_DYNAMIC_MINOR`, which `misc_register` replaces, or a number of the driver's own. */
  minor: number;
  name: string;
  fops: file_operations<T>;
  /** The default is 0o600. */
  mode?: number;
  /** The registered device that it belongs to, in whose directory it is listed. @added */
  parent?: device;
}

export const MISC_MAJOR = 10;
const DYNAMIC = 255;
/** Dynamic numbers count down from here to 0, and then up from above DYNAMIC. */
const FIRST_DYNAMIC = 127;

const devices = new Map<miscdevice, { node: Dentry; is_dynamic: boolean; home?: Dentry }>();
/** The directories of devices that list their misc devices. */
const homes = new WeakSet<Dentry>();

export function __misc_register(owner: ModuleOwner | null, misc: miscdevice): number {
  might_sleep();
  const dev = kernel_directory('/dev');
  const is_dynamic = misc.minor === DYNAMIC;
  if (!is_valid_name(misc.name)) return refuse(misc, -EINVAL, 'that is not a valid name');
  if (child_of(dev, misc.name)?.is_users === false || [...devices.keys()].some(({ name }) => name === misc.name))
    return refuse(misc, -EEXIST, 'the name is taken');
  if (is_taken(misc.minor)) return refuse(misc, -EBUSY, `minor ${misc.minor} is taken`);
  // A module may have a `parent` of its own that is no device. One that is, and is not registered, has a name at least.
  const parent = misc.parent || undefined;
  if (parent?.init_name && !parent.kobj)
    return refuse(misc, -EINVAL, `its parent '${parent.init_name}' is not registered`);
  if (CONFIG_FAULT_INJECTION && should_fail_call('misc_register')) return -ENOMEM;

  if (is_dynamic) misc.minor = free_minor();
  const device = { major: MISC_MAJOR, minor: misc.minor };
  const node = dev.add(misc.name, { mode: misc.mode || 0o600, fops: misc.fops, data: misc, device }, owner);
  const home = parent?.kobj && kobject_directory(parent.kobj);
  devices.set(misc, { node, is_dynamic, home });
  if (home) list_in(home);
  return 0;
}
EXPORT_SYMBOL(__misc_register);

/** Removes the device from /dev. Files that are open on it stay open. */
export function misc_deregister(misc: miscdevice): void {
  might_sleep();
  const registered = devices.get(misc);
  if (!registered) {
    warn_slowpath_fmt(false, "misc_deregister: '%s' is not registered", misc.name);
    return;
  }
  devices.delete(misc);
  registered.node.remove();
  if (registered.is_dynamic) misc.minor = DYNAMIC;
}
EXPORT_SYMBOL(misc_deregister);

/** The node that `misc_register` made for a minor, whether or not it still has its name. */
export function misc_node(minor: number): Dentry | undefined {
  for (const { node } of devices.values()) if (node.contents.device?.minor === minor) return node;
  return undefined;
}

// By now a device that its module left behind has been reported.
on_module('gone', (module) => {
  for (const [misc, { node }] of devices) if (node.owner === module) devices.delete(misc);
});

publish('/proc/misc', {
  show: () => [...devices.keys()].reduce((text, { minor, name }) => sprintf('%3d %s\n', minor, name) + text, ''),
});

publish('/sys/class/misc', () =>
  Object.fromEntries(
    [...devices].map(([misc, { home }]) => [
      misc.name,
      home && !home.removed
        ? { target: `../..${home.path.slice('/sys'.length)}/misc/${misc.name}` }
        : () => files_of(misc),
    ]),
  ),
);

function files_of({ minor }: miscdevice): Record<string, Published> {
  return { dev: { show: () => `${MISC_MAJOR}:${minor}\n` } };
}

function list_in(directory: Dentry): void {
  if (homes.has(directory)) return;
  homes.add(directory);
  const device = { target: `../../../${directory.name}` };
  directory.listings.push((): Record<string, Published> => {
    const children = [...devices].filter(([, { home }]) => home === directory);
    const entries = children.map(([misc]) => [misc.name, () => ({ ...files_of(misc), device })]);
    return entries.length > 0 ? { misc: () => Object.fromEntries(entries) } : {};
  });
}

function refuse(misc: miscdevice, error: number, reason: string): number {
  pr_err("misc: cannot register '%s': %s\n", misc.name, reason);
  return error;
}

function free_minor(): number {
  let minor = FIRST_DYNAMIC;
  while (is_taken(minor)) minor = minor === 0 ? DYNAMIC + 1 : minor + (minor < DYNAMIC ? -1 : 1);
  return minor;
}

function is_taken(minor: number): boolean {
  return [...devices.keys()].some((misc) => misc.minor === minor);
}
