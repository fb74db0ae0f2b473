// Walking the devices of a bus, a class or a parent.
import type { bus_type, device, device_class, device_driver } from 'linux/device_types';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import { warn_slowpath_fmt } from '../../core/bug';
import { sync_hooks } from '../../core/hooks';
import { blocking } from '../../sched/blocking';
import { preemptible } from '../../sched/module-call';
import { drop_device, get_device, hold_device } from './device';
import { devices } from './registry';

type Family = bus_type | device_class | device_driver | device;

/** The first that matches, with a reference for the caller. */
export function __find_device(family: Family, start: device | null, match: (dev: device) => unknown): device | null {
  const found = members(family, start).find((dev) => is_present(dev) && match(dev));
  return found ? get_device(found) : null;
}
EXPORT_SYMBOL_GPL(__find_device);

/** A device that goes meanwhile is skipped, and the one being visited is not released. */
export function __for_each_device<T>(
  call: string,
  family: Family,
  start: device | null,
  data: T,
  visit: (dev: device, data: T) => number | Promise<number>,
): Promise<number> {
  const all = members(family, start);
  return blocking(call, async () => {
    for (const dev of all) {
      if (!is_present(dev)) continue;
      hold_device(dev);
      try {
        const result = await preemptible(visit)(dev, data);
        if (result) return result;
      } finally {
        drop_device(dev);
      }
    }
    return 0;
  });
}
EXPORT_SYMBOL_GPL(__for_each_device);

function members(family: Family, start: device | null): device[] {
  const all = [...devices.keys()].filter((dev) =>
    [dev.bus, dev.class, dev.driver, dev.parent].some((its) => its === family),
  );
  if (!start || all.includes(start)) return all.slice(start ? all.indexOf(start) + 1 : 0);
  warn_slowpath_fmt(false, "device: cannot start after '%s', which is not among those searched", start.init_name);
  return [];
}

function is_present(dev: device): boolean {
  const device = devices.get(dev);
  if (CONFIG_CHECK_SYNC && device) sync_hooks.acquired?.(device);
  return device?.dead === false;
}
