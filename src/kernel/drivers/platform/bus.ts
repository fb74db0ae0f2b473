// The platform bus, for devices that cannot be found by looking. A driver matches by the device tree, by its table of names,
// or by its own name, in that order.
import type { bus_type, device, device_driver } from 'linux/device_types';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import type { resource } from 'linux/ioport_types';
import type { platform_device_id } from 'linux/mod_devicetable';
import type { ModuleOwner } from 'linux/module_owner';
import { die } from '../../core/bug';
import { blocking } from '../../sched/blocking';
import { preemptible } from '../../sched/module-call';
import { add_bus } from '../base/bus';
import { add_driver, remove_driver } from '../base/driver';
import { BUILT_IN, drivers } from '../base/registry';
import { __of_device_uevent, __of_match_node } from '../of/match';

/** A device on the platform bus. */
export interface platform_device {
  /** What a driver matches, unless the device tree describes it. */
  name: string;
  /** It is named `<name>.<id>`, or just `<name>` for `PLATFORM_DEVID_NONE`. The default is 0. */
  id?: number;
  dev: device;
  /** Its memory, ports and interrupts. */
  resource?: readonly resource[];
  /** Not needed: the array has its length. */
  num_resources?: number;
  /** The entry of its driver's `id_table` that matched. */
  id_entry?: platform_device_id;
}

/** A driver for platform devices. Its functions may be async. */
export interface platform_driver {
  /** Its `name` and, if it likes, `of_match_table`, `dev_groups` and `groups`. */
  driver: Omit<device_driver, 'bus' | 'probe' | 'remove'>;
  id_table?: readonly platform_device_id[];
  /** Returns 0 to take the device, or a negative errno. */
  probe?(pdev: platform_device): number | Promise<number>;
  /** Undoes a probe that succeeded. Its result is ignored. */
  remove?(pdev: platform_device): unknown;
  /** Another name for `remove`. */
  remove_new?(pdev: platform_device): unknown;
}

export const platform_devices = new WeakMap<device, platform_device>();
const platform_drivers = new WeakMap<object, platform_driver>();

export const platform_bus_type: bus_type = {
  name: 'platform',
  match(dev, drv) {
    const pdev = platform_devices.get(dev);
    const driver = platform_drivers.get(drv);
    if (!pdev || !driver) return false;
    if (CONFIG_OF && dev.of_node && __of_match_node(drv.of_match_table ?? [], dev.of_node)) return true;
    return driver.id_table ? matching_id(pdev, driver) !== undefined : pdev.name === drv.name;
  },
  uevent(dev, env) {
    if (CONFIG_OF && dev.of_node) __of_device_uevent(dev.of_node, env);
    else env.envp.push(`MODALIAS=platform:${to_platform_device(dev).name}`);
    return 0;
  },
  probe(dev) {
    const [pdev, driver] = [to_platform_device(dev), driver_of(dev)];
    pdev.id_entry = matching_id(pdev, driver);
    return driver.probe ? preemptible(driver.probe, driver)(pdev) : 0;
  },
  remove(dev) {
    const driver = driver_of(dev);
    return preemptible(driver.remove ?? driver.remove_new, driver)?.(to_platform_device(dev));
  },
};

add_bus(platform_bus_type, BUILT_IN, {
  bus: () => ({}),
  driver: () => ({}),
  device: (dev) => ({ modalias: { show: () => modalias_of(dev) } }),
});

/** The platform device that `dev` is part of. */
export function to_platform_device(dev: device): platform_device {
  return (
    platform_devices.get(dev) ?? die(`BUG: to_platform_device() of ${dev.init_name}, which is not a platform device`)
  );
}
EXPORT_SYMBOL_GPL(to_platform_device);

export function __platform_driver_register(owner: ModuleOwner | null, driver: platform_driver): Promise<number> {
  return blocking('platform_driver_register', ({ trace }) => {
    const drv = Object.assign(driver.driver, { bus: platform_bus_type });
    platform_drivers.set(drv, driver);
    return add_driver(drv, { owner, site: trace }, 'platform_driver_unregister()');
  });
}
EXPORT_SYMBOL_GPL(__platform_driver_register);

/** Unbinds a driver from all its devices, and removes it. */
export function platform_driver_unregister(driver: platform_driver): Promise<void> {
  return blocking('platform_driver_unregister', ({ trace }) =>
    remove_driver(drivers.get(driver.driver as device_driver), trace),
  );
}
EXPORT_SYMBOL_GPL(platform_driver_unregister);

function driver_of(dev: device): platform_driver {
  return platform_drivers.get(dev.driver as device_driver) as platform_driver;
}

function matching_id(pdev: platform_device, { id_table = [] }: platform_driver): platform_device_id | undefined {
  const found = id_table.find(({ name }) => !name || name === pdev.name);
  return found?.name ? found : undefined;
}

function modalias_of(dev: device): string {
  const env = { envp: [] as string[] };
  platform_bus_type.uevent?.(dev, env);
  return `${env.envp.at(-1)?.slice('MODALIAS='.length)}\n`;
}
