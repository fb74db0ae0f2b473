// Adapters, each of which is a bus with a number, and the clients that a user adds to one through /sys.
import { dev_err, dev_info } from 'linux/dev_printk';
import type { device_attribute } from 'linux/device_types';
import { IS_ERR } from 'linux/err';
import { EINVAL, ENOENT } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { this_module } from 'linux/module_owner';
import { warn_slowpath_fmt } from '../../core/bug';
import { sysfs_emit } from '../../fs/sysfs';
import { read_string } from '../../memory/text';
import { device_unregister } from '../base/device';
import type { Origin } from '../base/registry';
import {
  __subsys_add_device,
  __subsys_call,
  __subsys_claim,
  __subsys_mutex,
  __subsys_unclaim,
  type Exclusive,
} from '../base/subsystem';
import {
  __i2c_unregister_device,
  add_client,
  client_at,
  clients_of,
  type i2c_adapter,
  i2c_bus_type,
  type i2c_client,
} from './bus';

interface Adapter {
  readonly owner: Origin['owner'];
  /** Held for each transfer. */
  readonly exclusively: Exclusive;
  /** One for each `i2c_get_adapter`. */
  readonly references: object[];
}

/** What the core itself registers. */
export const CORE: Origin = { owner: this_module(), site: null };
export const BOARD_BUS = 1;

export const adapters = new Map<i2c_adapter, Adapter>();
const from_user = new WeakSet<i2c_client>();

/** Adds a bus, with the next free number from 2. Returns 0 or a negative errno. @must_check */
export function i2c_add_adapter(adapter: i2c_adapter): Promise<number> {
  return __subsys_call('i2c_add_adapter', (caller) => {
    let nr = BOARD_BUS + 1;
    while (adapter_numbered(nr)) nr++;
    return add_adapter(adapter, nr, caller);
  });
}
EXPORT_SYMBOL(i2c_add_adapter);

export async function add_adapter(adapter: i2c_adapter, nr: number, caller: Origin): Promise<number> {
  if (!adapter.name || adapters.has(adapter)) {
    warn_slowpath_fmt(false, "i2c_add_adapter: '%s' has no name, or has been added already", adapter.name);
    return -EINVAL;
  }
  adapter.nr = nr;
  Object.assign(adapter.dev, {
    init_name: `i2c-${nr}`,
    bus: i2c_bus_type,
    groups: [{ attrs: files_of(adapter) }],
    release() {},
  });
  adapters.set(adapter, { owner: caller.owner, exclusively: __subsys_mutex(`i2c-${nr} bus_lock`), references: [] });
  const error = await __subsys_add_device(adapter.dev, caller, 'i2c_add_adapter', 'i2c_del_adapter()');
  if (error) adapters.delete(adapter);
  return error;
}

/** Removes a bus, and all its clients. */
export function i2c_del_adapter(adapter: i2c_adapter): Promise<void> {
  return __subsys_call('i2c_del_adapter', async () => {
    if (!adapters.has(adapter))
      return warn_slowpath_fmt(false, "i2c_del_adapter: '%s' has not been added", adapter.name);
    for (const client of clients_of(adapter)) await __i2c_unregister_device(client);
    await adapters.get(adapter)?.exclusively(async () => adapters.delete(adapter));
    await device_unregister(adapter.dev);
  });
}
EXPORT_SYMBOL(i2c_del_adapter);

/** The adapter of a bus, for `i2c_put_adapter` to give back. The board's is number 1. */
export function i2c_get_adapter(nr: number): i2c_adapter | null {
  const adapter = adapter_numbered(nr);
  const references = adapter && adapters.get(adapter)?.references;
  if (!adapter || !references) return null;
  const reference = {};
  references.push(reference);
  __subsys_claim(reference, `a reference to I2C adapter ${nr}`, 'i2c_put_adapter()', () =>
    references.splice(references.indexOf(reference), 1),
  );
  return adapter;
}
EXPORT_SYMBOL(i2c_get_adapter);

export function __i2c_put_adapter(adapter: i2c_adapter): void {
  const reference = adapters.get(adapter)?.references.pop();
  if (reference) __subsys_unclaim(reference);
  else warn_slowpath_fmt(false, 'i2c_put_adapter: no reference to adapter %d was taken', adapter.nr);
}
EXPORT_SYMBOL(__i2c_put_adapter);

export function adapter_numbered(nr: number): i2c_adapter | undefined {
  return [...adapters.keys()].find((adapter) => adapter.nr === nr);
}

function files_of(adapter: i2c_adapter): device_attribute[] {
  const command = (name: string, run: (words: string[]) => Promise<number>): device_attribute => ({
    name,
    mode: 0o200,
    store: async (_dev, _attr, text, count) => (await run(read_string(text).trim().split(/\s+/))) || count,
  });
  return [
    { name: 'name', mode: 0o444, show: (_dev, _attr, to) => sysfs_emit(to, '%s\n', adapter.name) },
    command('new_device', (words) => new_device(adapter, words)),
    command('delete_device', (words) => delete_device(adapter, words)),
  ];
}

async function new_device(adapter: i2c_adapter, [type, address, ...rest]: string[]): Promise<number> {
  if (rest.length > 0 || Number.isNaN(Number(address))) {
    dev_err(adapter.dev, 'new_device: write a name and an address, such as: lm75 0x48\n');
    return -EINVAL;
  }
  const client = await add_client(adapter, { type, addr: Number(address) }, CORE);
  if (IS_ERR(client)) return client;
  from_user.add(client);
  dev_info(adapter.dev, 'new_device: Instantiated device %s at 0x%02x\n', client.name, client.addr);
  return 0;
}

async function delete_device(adapter: i2c_adapter, words: string[]): Promise<number> {
  const client = client_at(adapter, Number(words.join(' ')));
  if (!client || !from_user.has(client)) {
    dev_err(adapter.dev, "delete_device: Can't find device in list\n");
    return -ENOENT;
  }
  dev_info(adapter.dev, 'delete_device: Deleting device %s at 0x%02x\n', client.name, client.addr);
  await __i2c_unregister_device(client);
  return 0;
}
