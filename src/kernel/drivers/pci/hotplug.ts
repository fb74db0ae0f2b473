// Cards coming and going. Plugging one in gives its BARs addresses; scanning it makes the `pci_dev` and offers that to
// the drivers. One lock keeps all of this, and recovery from errors, from overlapping. It is taken before any device's.
import { dev_info } from 'linux/dev_printk';
import type { device } from 'linux/device_types';
import { pci_channel_io_perm_failure } from 'linux/pci_types';
import { unique_origin } from '../../locking/acquire';
import { SleepingLock } from '../../locking/sleeping-lock';
import { wait_for_device_probe } from '../base/callback';
import { add_device, add_root_device, device_unregister } from '../base/device';
import { BUILT_IN } from '../base/registry';
import { close_windows, open_windows } from './bars';
import { Card, type CardSpec, cards } from './card';
import { pci_bus_type } from './driver';
import { functions, PciFunction } from './function';

const host_bridge: device = { init_name: 'pci0000:00' };
const lock = new SleepingLock(unique_origin('mutex', 'pci_rescan_remove_lock'));

/** It returns once the drivers that the change calls for have been loaded too. */
export async function change_bus(change: () => unknown): Promise<void> {
  await lock.acquire('pci_lock_rescan_remove');
  try {
    await change();
  } finally {
    lock.release();
  }
  await wait_for_device_probe();
}

/** Returns whether there was room for its BARs. */
export async function plug(devfn: number, spec: CardSpec): Promise<boolean> {
  const card = new Card(devfn, spec);
  if (!open_windows(card)) return false;
  card.reset();
  cards.set(devfn, card);
  await scan(card);
  return true;
}

/** The start of a surprise removal: the card is gone before its driver hears of it. */
export function cut_off(card: Card): void {
  const fn = functions.get(card);
  card.channel = 'dead';
  if (fn) fn.error_state = pci_channel_io_perm_failure;
}

export async function unplug(card: Card): Promise<void> {
  await forget(card);
  card.channel = 'dead';
  card.registers.reset();
  close_windows(card);
  cards.delete(card.devfn);
}

/** Finds a card, unless it has been found already or does not answer. */
export async function scan(card: Card): Promise<void> {
  if (functions.has(card) || card.channel !== 'open') return;
  add_root_device(host_bridge);
  const fn = new PciFunction(card, { init_name: card.name, parent: host_bridge, bus: pci_bus_type, release() {} });
  functions.set(card, fn);
  dev_info(fn.dev, '[%04x:%04x] type 00 class 0x%06x conventional PCI endpoint\n', fn.vendor, fn.device, fn.class);
  for (const [bar, window] of card.windows.entries()) if (window) dev_info(fn.dev, '%s\n', fn.describe_bar(bar));
  await add_device(fn.dev, BUILT_IN);
}

/** Undoes `scan`. The card stays in its slot. */
export async function forget(card: Card): Promise<void> {
  const fn = functions.get(card);
  if (!fn) return;
  await device_unregister(fn.dev);
  functions.delete(card);
}
