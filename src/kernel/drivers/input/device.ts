// The life of an input device. Its bitmaps are one allocation, so the memory checkers see what a driver does to them.
import type { device, device_attribute, device_class } from 'linux/device_types';
import { EINVAL, ENFILE, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import type { file_operations } from 'linux/fs_types';
import { __GFP_ZERO, GFP_KERNEL } from 'linux/gfp_types';
import { EV_ABS, EV_CNT, EV_SYN, KEY_CNT } from 'linux/input-event-codes';
import { MKDEV } from 'linux/kdev_t';
import type { Ptr } from 'linux/layout_types';
import { this_module } from 'linux/module_owner';
import { pr_info } from 'linux/printk';
import { warn_slowpath_fmt } from '../../core/bug';
import { sprintf } from '../../core/vsprintf';
import { __register_chrdev, unregister_chrdev } from '../../fs/cdev';
import { simple_read_from_buffer } from '../../fs/libfs';
import { __proc_create, type proc_dir_entry, proc_remove } from '../../fs/proc';
import { sysfs_emit } from '../../fs/sysfs';
import { strlen } from '../../lib/string';
import { u8, u64 } from '../../memory/scalars';
import { kfree, kmalloc } from '../../mm/slab/kmalloc';
import { __class_register, class_unregister } from '../base/class';
import { device_unregister } from '../base/device';
import {
  __subsys_add_device,
  __subsys_background,
  __subsys_call,
  __subsys_claim,
  __subsys_fails,
  __subsys_manage,
  __subsys_mutex,
  __subsys_path,
  __subsys_unclaim,
} from '../base/subsystem';
import { close_device, evdev_fops, FIRST_MINOR, served, wake_readers } from './evdev';
import { BITMAPS, has_bit, type Input, type input_dev, inputs, live_input, release_keys } from './events';

const MAJOR = 13;
const LAST_MINOR = 255;
/** A word for each bitmap but that of the keys, which comes last. */
const BITMAP_BYTES = 6 * 8 + KEY_CNT / 8;
const CORE = { owner: this_module(), site: null };

const input_class: device_class = { name: 'input', devnode: (dev) => `input/${dev.init_name}` };
/** The `eventN` of each device that is registered. */
const nodes = new Map<Input, { dev: device; minor: number }>();
let proc_directory: proc_dir_entry | null = null;
let made = 0;

export function start(): number {
  let error = __class_register(CORE.owner, input_class);
  if (error) return error;
  error = __register_chrdev(CORE.owner, MAJOR, 'input', evdev_fops);
  if (error) class_unregister(input_class);
  else proc_directory = add_proc_file();
  return error;
}

export function stop(): void {
  proc_remove(proc_directory);
  unregister_chrdev(MAJOR, 'input');
  class_unregister(input_class);
}

/** Makes a device that can report nothing yet. Returns null if there is no memory. @must_check @sleeps */
export function input_allocate_device(): input_dev | null {
  const evbit = kmalloc(BITMAP_BYTES, GFP_KERNEL | __GFP_ZERO);
  if (!evbit) return null;
  const [relbit, absbit, mscbit, ledbit, swbit, keybit] = [1, 2, 3, 4, 5, 6].map((word) => evbit + 8 * word);
  const id = { bustype: 0, vendor: 0, product: 0, version: 0 };
  const device = { init_name: `input${made++}`, class: input_class, release() {} };
  const dev: input_dev = { id, evbit, relbit, absbit, mscbit, ledbit, swbit, keybit, dev: device };
  const exclusively = __subsys_mutex(`${dev.dev.init_name} mutex`);
  const input: Input = {
    dev,
    state: 'allocated',
    owner: null,
    exclusively,
    values: new Map(),
    fuzz: new Map(),
    readers: new Set(),
    pending: [],
  };
  inputs.set(dev, input);
  __subsys_claim(dev, `input device ${dev.dev.init_name} allocated`, 'input_free_device()', () => free(input));
  return dev;
}
EXPORT_SYMBOL(input_allocate_device);

/** The same for a device that is unregistered and freed when the driver lets go of `parent`. @must_check @sleeps */
export function devm_input_allocate_device(parent: device): input_dev | null {
  const dev = input_allocate_device();
  const input = dev && inputs.get(dev);
  if (!dev || !input) return null;
  dev.dev.parent = parent;
  __subsys_manage(
    parent,
    'input device',
    () => (input.state === 'registered' ? input_unregister_device(dev) : free(input)),
    true,
  );
  return dev;
}
EXPORT_SYMBOL(devm_input_allocate_device);

export function __input_free_device(dev: input_dev): void {
  const input = live_input(dev, 'input_free_device');
  if (input?.state === 'allocated') free(input);
  else if (input)
    warn_slowpath_fmt(false, "input_free_device: '%s' is registered: call input_unregister_device() instead", dev.name);
}
EXPORT_SYMBOL(__input_free_device);

/** Says that a device reports one code of one type. */
export function input_set_capability(dev: input_dev, type: number, code: number): void {
  const [field, codes = 0] = BITMAPS.get(type) ?? [];
  if (!live_input(dev, 'input_set_capability')) return;
  if (field && code >= 0 && code < codes) {
    set_bit(dev[field], code);
    set_bit(dev.evbit, type);
  } else warn_slowpath_fmt(false, 'input_set_capability: there is no type %d with code %d', type, code);
}
EXPORT_SYMBOL(input_set_capability);

/** Says that it has an absolute axis. Moves within `fuzz` are smoothed; the rest is for user space, and values are not held to it. */
export function input_set_abs_params(
  dev: input_dev,
  axis: number,
  _min: number,
  _max: number,
  fuzz: number,
  _flat: number,
): void {
  input_set_capability(dev, EV_ABS, axis);
  inputs.get(dev)?.fuzz.set(axis, fuzz);
}
EXPORT_SYMBOL(input_set_abs_params);

/** Gives a device its node in /dev/input. Returns 0, or a negative errno: then call `input_free_device`. @must_check */
export function input_register_device(dev: input_dev): Promise<number> {
  const input = live_input(dev, 'input_register_device');
  if (input?.state === 'registered')
    warn_slowpath_fmt(false, "input_register_device: '%s' is registered already", dev.name);
  return __subsys_call('input_register_device', async (caller) => {
    if (input?.state !== 'allocated') return -EINVAL;
    if (__subsys_fails('input_register_device', caller)) return -ENOMEM;
    let minor = FIRST_MINOR;
    while (served.has(minor)) minor++;
    if (minor > LAST_MINOR) return -ENFILE;
    served.set(minor, input);
    set_bit(dev.evbit, EV_SYN);
    dev.dev.groups = [
      ...(dev.dev.groups ?? []),
      { attrs: (['name', 'phys', 'uniq'] as const).map((field) => text_attribute(dev, field)) },
    ];
    const node = {
      init_name: `event${minor - FIRST_MINOR}`,
      class: input_class,
      parent: dev.dev,
      devt: MKDEV(MAJOR, minor),
      release() {},
    };
    const error = await input.exclusively(() => add_devices(dev.dev, node));
    if (error) {
      served.delete(minor);
      return error;
    }
    Object.assign(input, { state: 'registered', owner: caller.owner });
    nodes.set(input, { dev: node, minor });
    const revoke = (): void => {
      free(input);
      __subsys_background('input_del', () => unregister(input));
    };
    __subsys_claim(dev, `input device ${dev.name} registered`, 'input_unregister_device()', revoke, caller);
    pr_info('input: %s as %s\n', dev.name ?? 'Unspecified device', __subsys_path(dev.dev));
    return 0;
  });
}
EXPORT_SYMBOL(input_register_device);

/** Removes a device, and frees it. Its readers get `ENODEV`. */
export function input_unregister_device(dev: input_dev): Promise<void> {
  const input = live_input(dev, 'input_unregister_device');
  if (input?.state === 'allocated')
    warn_slowpath_fmt(
      false,
      "input_unregister_device: '%s' is not registered: call input_free_device() instead",
      dev.name,
    );
  return __subsys_call('input_unregister_device', async () => input && unregister(input));
}
EXPORT_SYMBOL(input_unregister_device);

async function add_devices(dev: device, node: device): Promise<number> {
  const add = (one: device): Promise<number> => __subsys_add_device(one, CORE, '', 'input_unregister_device()');
  let error = await add(dev);
  if (error) return error;
  error = await add(node);
  if (error) await device_unregister(dev);
  return error;
}

async function unregister(input: Input): Promise<void> {
  const node = nodes.get(input);
  if (!node) return;
  nodes.delete(input);
  await input.exclusively(async () => {
    served.delete(node.minor);
    release_keys(input);
    if (input.readers.size > 0) await close_device(input);
    input.readers.clear();
  });
  wake_readers();
  await device_unregister(node.dev);
  await device_unregister(input.dev.dev);
  free(input);
}

function free(input: Input): void {
  if (input.state === 'freed') return;
  input.state = 'freed';
  __subsys_unclaim(input.dev);
  kfree(input.dev.evbit);
}

function set_bit(bitmap: Ptr, bit: number): void {
  u8.store(bitmap + (bit >> 3), u8.load(bitmap + (bit >> 3)) | (1 << (bit & 7)));
}

function text_attribute(dev: input_dev, name: 'name' | 'phys' | 'uniq'): device_attribute {
  return { name, mode: 0o444, show: (_dev, _attr, to) => sysfs_emit(to, '%s\n', dev[name] ?? '') };
}

/** Returns the directory that it made for the file. */
function add_proc_file(): proc_dir_entry | null {
  const fops: file_operations = {
    read(_file, to, count, ppos) {
      const text = [...nodes].map(([{ dev }, node]) => describe(dev, node.dev)).join('');
      return simple_read_from_buffer(to, count, ppos, text, strlen(text));
    },
  };
  const bus = __proc_create(CORE.owner, 'bus', null, {});
  const directory = bus && __proc_create(CORE.owner, 'input', bus, {});
  if (directory) __proc_create(CORE.owner, 'devices', directory, { fops });
  return bus;
}

function describe(dev: input_dev, node: device): string {
  const { bustype, vendor, product, version } = dev.id;
  const bitmap = (name: string, address: Ptr, bits: number): string => {
    const words = Array.from({ length: Math.ceil(bits / 64) }, (_, index) =>
      u64.load(address + 8 * index).toString(16),
    );
    return `B: ${name}=${words
      .reverse()
      .join(' ')
      .replace(/^(0 )+/, '')}`;
  };
  const declared = [...BITMAPS].filter(([type]) => has_bit(dev.evbit, type));
  return [
    sprintf('I: Bus=%04x Vendor=%04x Product=%04x Version=%04x', bustype, vendor, product, version),
    `N: Name="${dev.name ?? ''}"`,
    `P: Phys=${dev.phys ?? ''}`,
    `S: Sysfs=${__subsys_path(dev.dev)}`,
    `U: Uniq=${dev.uniq ?? ''}`,
    `H: Handlers=${node.init_name} `,
    bitmap('EV', dev.evbit, EV_CNT),
    ...declared.map(([, [field, codes]]) => bitmap(field.replace('bit', '').toUpperCase(), dev[field], codes)),
    '\n',
  ].join('\n');
}
