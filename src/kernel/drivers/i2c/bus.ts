// I2C as a bus of the driver core. A chip cannot be asked what it is, so a client is made from a name and an address, and a
// driver matches it by that name or by its node in the device tree.
import { dev_err } from 'linux/dev_printk';
import type { bus_type, device, device_driver } from 'linux/device_types';
import { ERR_PTR, type ErrPtr } from 'linux/err';
import { EBUSY, EINVAL } from 'linux/errno';
import { EXPORT_SYMBOL, EXPORT_SYMBOL_GPL } from 'linux/export';
import type { Ptr } from 'linux/layout_types';
import type { i2c_device_id } from 'linux/mod_devicetable';
import type { device_node } from 'linux/of_types';
import { sprintf } from '../../core/vsprintf';
import { sysfs_emit } from '../../fs/sysfs';
import { device_unregister } from '../base/device';
import { driver_unregister } from '../base/driver';
import type { Origin } from '../base/registry';
import { __subsys_add_device, __subsys_add_driver, __subsys_call, __subsys_callback } from '../base/subsystem';
import { __of_device_uevent, __of_match_node } from '../of/match';

/** One message of a transfer. */
export interface i2c_msg {
  addr: number;
  /** `I2C_M_RD`, or 0 for a write. */
  flags: number;
  len: number;
  buf: Ptr | Uint8Array;
}

/** How an adapter moves messages. */
export interface i2c_algorithm {
  /** Returns how many messages it moved, or a negative errno. It may be async, and sees each `buf` as memory or as an array. */
  master_xfer(adapter: i2c_adapter, messages: i2c_msg[], count: number): number | Promise<number>;
  /** Its `I2C_FUNC_` bits. */
  functionality(adapter: i2c_adapter): number;
}

/** A bus controller. */
export interface i2c_adapter {
  name: string;
  algo: i2c_algorithm;
  dev: device;
  /** The number of its bus, which the kernel sets. */
  nr?: number;
}

/** A chip on a bus. Only the kernel makes one. */
export interface i2c_client {
  readonly name: string;
  readonly addr: number;
  readonly flags: number;
  readonly adapter: i2c_adapter;
  readonly dev: device;
  /** Its interrupt, or 0. */
  readonly irq: number;
}

/** What a client is made from. */
export interface i2c_board_info {
  type: string;
  addr: number;
  irq?: number;
  platform_data?: unknown;
  of_node?: device_node;
}

/** A driver for I2C chips. Its functions may be async. */
export interface i2c_driver {
  /** Its `name` and, if it likes, `of_match_table`, `dev_groups` and `groups`. */
  driver: Omit<device_driver, 'bus' | 'probe' | 'remove'>;
  id_table?: readonly i2c_device_id[];
  /** Returns 0 to take the client, or a negative errno. */
  probe?(client: i2c_client): number | Promise<number>;
  /** Undoes a probe that succeeded. Its result is ignored. */
  remove?(client: i2c_client): unknown;
}

const NAME_LENGTH = 19;

const clients = new Set<i2c_client>();
const by_device = new WeakMap<device, i2c_client>();
const drivers = new WeakMap<object, i2c_driver>();

export const i2c_bus_type: bus_type = {
  name: 'i2c',
  match(dev, drv) {
    const client = by_device.get(dev);
    const table = drv.of_match_table ?? [];
    if (!client) return false;
    if (CONFIG_OF && dev.of_node && __of_match_node(table, dev.of_node)) return true;
    const is_named = table.some(
      ({ compatible }) => compatible === client.name || compatible?.endsWith(`,${client.name}`),
    );
    return is_named || i2c_match_id(drivers.get(drv)?.id_table, client) !== null;
  },
  uevent(dev, env) {
    const client = by_device.get(dev);
    if (CONFIG_OF && client && dev.of_node) __of_device_uevent(dev.of_node, env);
    else if (client) env.envp.push(`MODALIAS=i2c:${client.name}`);
    return 0;
  },
  probe(dev) {
    const driver = drivers.get(dev.driver as device_driver) as i2c_driver;
    return driver.probe ? __subsys_callback(driver.probe, driver)(by_device.get(dev) as i2c_client) : 0;
  },
  remove(dev) {
    const driver = drivers.get(dev.driver as device_driver) as i2c_driver;
    return driver.remove && __subsys_callback(driver.remove, driver)(by_device.get(dev) as i2c_client);
  },
};

/** The client that `dev` is part of, or null. */
export function i2c_verify_client(dev: device): i2c_client | null {
  return by_device.get(dev) ?? null;
}
EXPORT_SYMBOL(i2c_verify_client);

/** The entry of a table that has a client's name. */
export function i2c_match_id(table: readonly i2c_device_id[] | undefined, client: i2c_client): i2c_device_id | null {
  const found = table?.find(({ name }) => !name || name === client.name);
  return found?.name ? found : null;
}
EXPORT_SYMBOL_GPL(i2c_match_id);

/** The entry of its driver's `id_table` that has a client's name. */
export function i2c_client_get_device_id(client: i2c_client): i2c_device_id | null {
  return i2c_match_id(client.dev.driver && drivers.get(client.dev.driver)?.id_table, client);
}
EXPORT_SYMBOL_GPL(i2c_client_get_device_id);

/** Adds a driver, and probes each client that it matches. Returns 0 or a negative errno. @must_check */
export function i2c_add_driver(driver: i2c_driver): Promise<number> {
  return __subsys_call('i2c_add_driver', (caller) => {
    const drv = Object.assign(driver.driver, { bus: i2c_bus_type });
    drivers.set(drv, driver);
    return __subsys_add_driver(drv, caller, 'i2c_add_driver', 'i2c_del_driver()');
  });
}
EXPORT_SYMBOL(i2c_add_driver);

/** Unbinds a driver from all its clients, and removes it. */
export function i2c_del_driver(driver: i2c_driver): Promise<void> {
  return driver_unregister(driver.driver as device_driver);
}
EXPORT_SYMBOL(i2c_del_driver);

/** Says that a chip is on a bus, and offers it to the drivers. Returns the client or an error pointer. @must_check */
export function i2c_new_client_device(adapter: i2c_adapter, info: i2c_board_info): Promise<i2c_client | ErrPtr> {
  return __subsys_call('i2c_new_client_device', (caller) => add_client(adapter, info, caller));
}
EXPORT_SYMBOL_GPL(i2c_new_client_device);

export async function add_client(
  adapter: i2c_adapter,
  info: i2c_board_info,
  caller: Origin,
): Promise<i2c_client | ErrPtr> {
  const { addr, irq = 0, platform_data, of_node } = info;
  const name = info.type.slice(0, NAME_LENGTH);
  const refuse = (error: number): ErrPtr => {
    dev_err(adapter.dev, 'Failed to register i2c client %s at 0x%02x (%d)\n', name, addr, error);
    return ERR_PTR(error);
  };
  if (!(Number.isInteger(addr) && addr > 0 && addr <= 0x7f)) return refuse(-EINVAL);
  if (client_at(adapter, addr)) return refuse(-EBUSY);
  const dev: device = {
    init_name: sprintf('%d-%04x', adapter.nr, addr),
    parent: adapter.dev,
    bus: i2c_bus_type,
    groups: [{ attrs: [{ name: 'name', mode: 0o444, show: (_dev, _attr, to) => sysfs_emit(to, '%s\n', name) }] }],
    platform_data,
    of_node,
    release() {},
  };
  const client = { name, addr, flags: 0, adapter, dev, irq };
  clients.add(client);
  by_device.set(dev, client);
  const error = await __subsys_add_device(dev, caller, 'i2c_new_client_device', 'i2c_unregister_device()');
  if (error) clients.delete(client);
  return error ? refuse(error) : client;
}

export function __i2c_unregister_device(client: i2c_client): Promise<void> {
  clients.delete(client);
  return device_unregister(client.dev);
}
EXPORT_SYMBOL_GPL(__i2c_unregister_device);

export function client_at(adapter: i2c_adapter, address: number): i2c_client | undefined {
  return clients_of(adapter).find(({ addr }) => addr === address);
}

/** One that a module left behind has been unregistered by the driver core. */
export function clients_of(adapter: i2c_adapter): i2c_client[] {
  return [...clients].filter((client) => client.adapter === adapter && client.dev.kobj);
}
