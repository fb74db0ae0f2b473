// The board's adapter: its wires, its node in /dev, and the clients that the device tree puts on it.
import { dev_err } from 'linux/dev_printk';
import type { device_class } from 'linux/device_types';
import { IS_ERR } from 'linux/err';
import { MKDEV } from 'linux/kdev_t';
import type { device_node } from 'linux/of_types';
import { __register_chrdev, unregister_chrdev } from '../../fs/cdev';
import { read_bytes, write_bytes } from '../../memory/text';
import { usleep_range } from '../../time/delay';
import { __bus_register, bus_unregister } from '../base/bus';
import { __class_register, __device_create, class_unregister, device_destroy } from '../base/class';
import { __subsys_mutex } from '../base/subsystem';
import { __of_reconfig_notifier } from '../of/match';
import { __of_find_node, __of_nodes, __of_property, __of_strings } from '../of/nodes';
import { __of_irq_get } from '../of/resources';
import { __sim_i2c_message, __sim_i2c_stop } from '../sim/i2c-wires';
import { add_adapter, BOARD_BUS, CORE, i2c_del_adapter } from './adapter';
import {
  __i2c_unregister_device,
  add_client,
  type i2c_adapter,
  i2c_bus_type,
  type i2c_client,
  type i2c_msg,
} from './bus';
import { operations_for } from './i2c-dev';
import { READ } from './transfer';

/** Microseconds for a byte and its acknowledgement, at 100 kHz. */
const BYTE_TIME = 90;
/** Plain messages, and the SMBus calls that linux/i2c makes of them. */
const FUNCTIONALITY = 0x0c7f0001;
const MAJOR = 89;

const adapter: i2c_adapter = {
  name: 'tkemu I2C adapter',
  dev: {},
  algo: { master_xfer, functionality: () => FUNCTIONALITY },
};
const dev_class: device_class = { name: 'i2c-dev' };
const described = new Map<device_node, i2c_client>();
const exclusively = __subsys_mutex('i2c_of_mutex');

/** Undoes the steps of `start` that have been taken. */
const undo: (() => unknown)[] = [];

export async function start(): Promise<number> {
  const devt = MKDEV(MAJOR, BOARD_BUS);
  const create = async (): Promise<number> => {
    const node = await __device_create(CORE.owner, {
      init_name: `i2c-${BOARD_BUS}`,
      class: dev_class,
      parent: adapter.dev,
      devt,
    });
    return IS_ERR(node) ? node : 0;
  };
  const steps: [take: () => number | Promise<number>, undo: () => unknown][] = [
    [() => __bus_register(CORE.owner, i2c_bus_type), () => bus_unregister(i2c_bus_type)],
    [() => add_adapter(adapter, BOARD_BUS, CORE), () => i2c_del_adapter(adapter)],
    [() => __register_chrdev(CORE.owner, MAJOR, 'i2c', operations_for(adapter)), () => unregister_chrdev(MAJOR, 'i2c')],
    [() => __class_register(CORE.owner, dev_class), () => class_unregister(dev_class)],
    [create, () => device_destroy(dev_class, devt)],
  ];
  for (const [take, opposite] of steps) {
    const error = await take();
    if (error) await stop();
    if (error) return error;
    undo.push(opposite);
  }
  if (CONFIG_OF) {
    __of_reconfig_notifier(follow_tree, true);
    undo.push(() => exclusively(async () => __of_reconfig_notifier(follow_tree, false)));
    await follow_tree();
  }
  return 0;
}

export async function stop(): Promise<void> {
  for (let step = undo.pop(); step; step = undo.pop()) await step();
}

async function master_xfer(_adapter: i2c_adapter, messages: i2c_msg[], count: number): Promise<number> {
  try {
    for (const { addr, flags, len, buf } of messages.slice(0, count)) {
      const is_read = (flags & READ) !== 0;
      const bytes = is_read ? new Uint8Array(len) : typeof buf === 'number' ? read_bytes(buf, len) : buf.slice(0, len);
      await usleep_range(BYTE_TIME * (len + 1), BYTE_TIME * (len + 1));
      const error = __sim_i2c_message(addr, is_read, bytes);
      if (error) return error;
      if (is_read && typeof buf === 'number') write_bytes(buf, bytes);
      else if (is_read && typeof buf !== 'number') buf.set(bytes);
    }
    return count;
  } finally {
    __sim_i2c_stop();
  }
}

function follow_tree(): Promise<void> {
  return exclusively(async () => {
    if (!CONFIG_OF) return;
    const is_available = (node: device_node): boolean =>
      ['okay', 'ok', undefined].includes(__of_strings(node, 'status')[0]);
    const wanted = __of_nodes(__of_find_node('/i2c')).filter(is_available);
    for (const [node, client] of described) {
      if (!wanted.includes(node) && described.delete(node)) await __i2c_unregister_device(client);
    }
    for (const of_node of wanted.filter((node) => !described.has(node))) {
      const [compatible] = __of_strings(of_node, 'compatible');
      const reg = __of_property(of_node, 'reg');
      if (!compatible || reg?.length !== 4) {
        dev_err(adapter.dev, 'of_i2c: %s needs a compatible, and its address as reg\n', of_node.full_name);
        continue;
      }
      const addr = reg.reduce((sum, byte) => sum * 256 + byte, 0);
      const irq = Math.max(__of_irq_get(of_node, 0), 0);
      const client = await add_client(adapter, { type: compatible.replace(/^[^,]*,/, ''), addr, irq, of_node }, CORE);
      if (!IS_ERR(client)) described.set(of_node, client);
    }
  });
}
