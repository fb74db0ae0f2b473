// Classes. A bus groups devices by how they are attached, and a class by what they do. A device of a class has no driver: it is
// what a driver shows to user space, as a directory in /sys and, if it has a number, a node in /dev.
import type { class_device, device_class } from 'linux/device_types';
import { ERR_PTR, type ErrPtr, IS_ERR_OR_NULL } from 'linux/err';
import { EEXIST, EINVAL, ENODEV, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import { GFP_KERNEL } from 'linux/gfp_types';
import type { dev_t } from 'linux/kdev_t';
import type { ModuleOwner } from 'linux/module_owner';
import { pr_err } from 'linux/printk';
import { warn_slowpath_fmt } from '../../core/bug';
import { call_site_save } from '../../core/stacktrace';
import { is_valid_name } from '../../fs/dcache';
import { child_of, kernel_directory } from '../../fs/namei';
import { should_fail_module_call } from '../../mm/common/fault-inject';
import { blocking } from '../../sched/blocking';
import { might_sleep } from '../../sched/might-sleep';
import { add_device, remove_device } from './device';
import { classes, members_of } from './registry';

export function __class_create(owner: ModuleOwner | null, name: string): device_class | ErrPtr {
  might_sleep();
  if (!is_valid_name(name)) {
    warn_slowpath_fmt(false, "sysfs: cannot create '/class/%s': that is not a valid name", name);
    return ERR_PTR(-EINVAL);
  }
  if (child_of(kernel_directory('/sys/class'), name)) {
    warn_slowpath_fmt(false, "sysfs: cannot create duplicate filename '/class/%s'", name);
    return ERR_PTR(-EEXIST);
  }
  if (CONFIG_FAULT_INJECTION && should_fail_module_call(GFP_KERNEL)) return ERR_PTR(-ENOMEM);
  const type = { name };
  classes.set(type, { type, owner, site: call_site_save(__class_create) });
  return type;
}
EXPORT_SYMBOL_GPL(__class_create);

/** Removes a class, which must have no devices. Null and error pointers are ignored. */
export function class_destroy(cls: device_class | ErrPtr | null): void {
  might_sleep();
  if (IS_ERR_OR_NULL(cls)) return;
  const names = members_of(cls).map(({ name }) => name);
  if (!classes.delete(cls)) warn_slowpath_fmt(false, "class_destroy: '%s' has been destroyed already", cls.name);
  else if (names.length > 0) {
    warn_slowpath_fmt(
      false,
      "class_destroy: '%s' still has %s: call device_destroy() first",
      cls.name,
      names.join(', '),
    );
  }
}
EXPORT_SYMBOL_GPL(class_destroy);

export function __device_create(owner: ModuleOwner | null, dev: class_device): Promise<class_device | ErrPtr> {
  const is_failed = CONFIG_FAULT_INJECTION && should_fail_module_call(GFP_KERNEL);
  return blocking('device_create', async ({ trace }) => {
    const cls = classes.get(dev.class);
    if (!cls) {
      pr_err("device: cannot register '%s': its class does not exist\n", dev.init_name);
      return ERR_PTR(-ENODEV);
    }
    if (is_failed) return ERR_PTR(-ENOMEM);
    dev.release = () => {};
    const error = await add_device(dev, { owner, site: trace }, { class: cls, devt: dev.devt });
    return error ? ERR_PTR(error) : dev;
  });
}
EXPORT_SYMBOL_GPL(__device_create);

/** Unregisters the device that `device_create` made with this number, if there is one. */
export function device_destroy(cls: device_class | ErrPtr, devt: dev_t): Promise<void> {
  return blocking('device_destroy', async () => {
    if (IS_ERR_OR_NULL(cls)) return;
    const device = members_of(cls).find(({ membership }) => membership?.devt === devt);
    if (device) await remove_device(device);
  });
}
EXPORT_SYMBOL_GPL(device_destroy);
