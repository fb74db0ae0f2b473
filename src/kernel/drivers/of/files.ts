// The tree in /sys/firmware/devicetree, and overlays in /sys/kernel/config/device-tree/overlays. In Linux a directory is
// made there with mkdir; here its name is written to `add`, and to `remove` to take it away. An errno cannot say much, so
// `error` holds why the last request was refused.
import { EBUSY, EEXIST, EINVAL, ENOENT } from 'linux/errno';
import type { file_operations } from 'linux/fs_types';
import { pr_err } from 'linux/printk';
import { type Published, publish } from 'linux/publish';
import { FDT_MAX_BYTES, fdtSize } from '../../../formats/fdt.h';
import { type Dentry, is_valid_name } from '../../fs/dcache';
import { child_of, kernel_directory } from '../../fs/namei';
import { user_bytes } from '../../fs/uaccess';
import { unique_origin } from '../../locking/acquire';
import { SleepingLock } from '../../locking/sleeping-lock';
import { wait_for_device_probe } from '../base/callback';
import { reconfigurers } from './match';
import { apply_overlay, type Overlay, Refusal, remove_overlay } from './overlay';
import { type Node, root_node } from './tree';

const OVERLAYS = '/sys/kernel/config/device-tree/overlays';

interface Item {
  readonly directory: Dentry;
  overlay?: Overlay;
}

/** Oldest first. */
const items = new Map<string, Item>();
/** Held from a change of the tree until its devices agree with it. */
const lock = new SleepingLock(unique_origin('mutex', 'of_overlay_mutex'));
let last_error = '';

publish('/sys/firmware/devicetree/base', () => files_of(root_node()));
publish('/proc/device-tree', { target: '/sys/firmware/devicetree/base' });
publish(OVERLAYS, () => ({
  add: { store: add_item },
  remove: { store: remove_item },
  list: { show: () => [...items].map(([name, { overlay }]) => (overlay ? `${name}\n` : '')).join('') },
  error: { show: () => last_error },
}));

function files_of(node: Node): Record<string, Published> {
  return Object.fromEntries([
    ...[...node.properties].map(([name, value]) => [name, { show: () => value }]),
    ...node.children.map((child) => [child.full_name, () => files_of(child)]),
  ]);
}

function add_item(name: string): number {
  const overlays = kernel_directory(OVERLAYS);
  if (!is_valid_name(name)) return refused(name, 'that is not a valid name', -EINVAL);
  if (child_of(overlays, name)) return refused(name, 'that name is taken', -EEXIST);
  const item: Item = { directory: overlays.add(name, {}) };
  item.directory.add('dtbo', { mode: 0o200, fops: blob_file(name, item) });
  item.directory.listings.push(() => ({ status: { show: () => (item.overlay ? 'applied\n' : 'unapplied\n') } }));
  items.set(name, item);
  return 0;
}

/** The overlay is applied by the write that completes it. */
function blob_file(name: string, item: Item): file_operations<Uint8Array | null> {
  return {
    async write(file, buffer, count) {
      const earlier = file.private_data ?? new Uint8Array();
      const blob = new Uint8Array(earlier.length + count);
      blob.set(earlier);
      blob.set(user_bytes(buffer, count), earlier.length);
      const size = blob.length < 8 ? 8 : (fdtSize(blob) ?? 0);
      const is_partial = blob.length < size && size <= FDT_MAX_BYTES;
      file.private_data = is_partial ? blob : null;
      if (is_partial) return count;
      const error = await change_tree(name, -EINVAL, () => {
        if (item.overlay || item.directory.removed) throw new Refusal('it has been applied already');
        item.overlay = apply_overlay(name, blob);
      });
      return error || count;
    },
    release: (_inode, file) => (file.private_data ? refused(name, 'it has been cut short', 0) : 0),
  };
}

async function remove_item(name: string): Promise<number> {
  const item = items.get(name);
  if (!item) return refused(name, 'there is no such overlay', -ENOENT);
  const error = await change_tree(name, -EBUSY, () => {
    if (item.overlay) remove_overlay(item.overlay);
    item.overlay = undefined;
  });
  if (!error && items.delete(name)) item.directory.remove();
  return error;
}

/** It returns once the drivers that the change calls for have been loaded too. */
async function change_tree(name: string, error: number, change: () => void): Promise<number> {
  await lock.acquire('of_overlay_mutex_lock');
  try {
    change();
    for (const reconfigure of reconfigurers) await reconfigure();
  } catch (thrown) {
    if (!(thrown instanceof Refusal)) throw thrown;
    return refused(name, thrown.reason, error);
  } finally {
    lock.release();
  }
  await wait_for_device_probe();
  return 0;
}

function refused(name: string, reason: string, error: number): number {
  last_error = `${reason}\n`;
  pr_err('OF: overlay: %s: %s\n', name, reason);
  return error;
}
