// Classes. A bus groups devices by how they are attached, and a class by what they do. A device of a class has no driver: it is
// what a driver shows to user space, as a directory in /sys and, if it has a number, a node in /dev.
import type { class_attribute, class_device, device_class } from 'linux/device_types';
import { ERR_PTR, type ErrPtr, IS_ERR_OR_NULL } from 'linux/err';
import { EEXIST, EINVAL, ENODEV, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import { GFP_KERNEL } from 'linux/gfp_types';
import type { dev_t } from 'linux/kdev_t';
import type { ModuleOwner } from 'linux/module_owner';
import { pr_err } from 'linux/printk';
import { warn_slowpath_fmt } from '../../core/bug';
import { should_fail_call } from '../../core/fail-call';
import { call_site_save } from '../../core/stacktrace';
import { is_valid_name } from '../../fs/dcache';
import { child_of, kernel_directory } from '../../fs/namei';
import { should_fail_module_call } from '../../mm/common/fault-inject';
import { blocking } from '../../sched/blocking';
import { might_sleep } from '../../sched/might-sleep';
import { add_groups } from './attributes';
import { add_device, remove_device } from './device';
import { type Class, classes, members_of, type Origin } from './registry';
import { class_holder, remove_holder } from './sysfs';

const unregistered = new WeakSet<device_class>();

export function __class_create(owner: ModuleOwner | null, name: string): device_class | ErrPtr {
  const type = { name };
  const error = add_class(type, { owner, site: call_site_save(__class_create) }, 'class_destroy()');
  return error ? ERR_PTR(error) : type;
}
EXPORT_SYMBOL_GPL(__class_create);

export function __class_register(owner: ModuleOwner | null, type: device_class): number {
  return add_class(type, { owner, site: call_site_save(__class_register) }, 'class_unregister()');
}
EXPORT_SYMBOL_GPL(__class_register);

function add_class(type: device_class, origin: Origin, undo: string): number {
  const { name, class_groups } = type;
  might_sleep();
  if (!is_valid_name(name)) {
    warn_slowpath_fmt(false, "sysfs: cannot create '/class/%s': that is not a valid name", name);
    return -EINVAL;
  }
  if (child_of(kernel_directory('/sys/class'), name)) {
    warn_slowpath_fmt(false, "sysfs: cannot create duplicate filename '/class/%s'", name);
    return -EEXIST;
  }
  if (CONFIG_FAULT_INJECTION && should_fail_module_call(GFP_KERNEL)) return -ENOMEM;
  const cls = { ...origin, type, undo };
  classes.set(type, cls);
  const error = class_groups ? add_groups(class_holder(cls), class_groups, cls, cls) : 0;
  if (error) forget_class(cls);
  return error;
}

export function forget_class(cls: Class): void {
  remove_holder(class_holder(cls));
  classes.delete(cls.type);
}

/** Removes a class, which must have no devices. Null and error pointers are ignored. */
export function class_destroy(cls: device_class | ErrPtr | null): void {
  might_sleep();
  if (!IS_ERR_OR_NULL(cls)) remove_class(cls, 'class_destroy');
}
EXPORT_SYMBOL_GPL(class_destroy);

/** Undoes `class_register`. The class must have no devices. */
export function class_unregister(cls: device_class | ErrPtr): void {
  might_sleep();
  if (IS_ERR_OR_NULL(cls)) warn_slowpath_fmt(false, 'class_unregister: %d is not a class', cls);
  else remove_class(cls, 'class_unregister');
}
EXPORT_SYMBOL_GPL(class_unregister);

function remove_class(type: device_class, caller: string): void {
  const cls = classes.get(type);
  if (!cls) {
    // Many drivers call both, in this order, and the courses teach it.
    if (caller !== 'class_destroy' || !unregistered.delete(type))
      warn_slowpath_fmt(false, "%s: '%s' has been destroyed already", caller, type.name);
    return;
  }
  if (caller === 'class_unregister') unregistered.add(type);
  const names = members_of(type).map(({ name }) => name);
  if (names.length > 0)
    warn_slowpath_fmt(false, "%s: '%s' still has %s: call device_destroy() first", caller, type.name, names.join(', '));
  forget_class(cls);
}

export function __class_create_file(owner: ModuleOwner | null, type: device_class, attr: class_attribute): number {
  const cls = classes.get(type);
  if (!cls) {
    warn_slowpath_fmt(
      false,
      "class_create_file: cannot create '%s': class '%s' is not registered",
      attr.name,
      type.name,
    );
    return -EINVAL;
  }
  if (CONFIG_FAULT_INJECTION && should_fail_call('class_create_file')) return -ENOMEM;
  return add_groups(class_holder(cls), [{ attrs: [attr] }], { owner, site: call_site_save(__class_create_file) }, attr);
}
EXPORT_SYMBOL_GPL(__class_create_file);

export function __device_create(owner: ModuleOwner | null, dev: class_device): Promise<class_device | ErrPtr> {
  const is_failed = CONFIG_FAULT_INJECTION && should_fail_module_call(GFP_KERNEL);
  return blocking('device_create', async ({ trace }) => {
    if (!classes.has(dev.class)) {
      pr_err("device: cannot register '%s': its class does not exist\n", dev.init_name);
      return ERR_PTR(-ENODEV);
    }
    if (is_failed) return ERR_PTR(-ENOMEM);
    dev.release = () => {};
    const error = await add_device(dev, { owner, site: trace }, { undo: 'device_destroy()' });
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
