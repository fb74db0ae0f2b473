// The way from a physical address to a card's registers. An access that the card does not answer reads as all ones, and
// real hardware says no more than that. Two of the causes are a driver's bugs, and those are named here.

import { dev_driver_string } from 'linux/dev_printk';
import { PCI_COMMAND_MEMORY } from 'linux/pci_regs';
import { pci_channel_io_normal } from 'linux/pci_types';
import { warn_slowpath_fmt } from '../../core/bug';
import { spend } from '../../core/clock';
import { sync_hooks } from '../../core/hooks';
import { type IoWindow, io_windows } from '../mmio';
import type { DeviceWindow } from '../resource';
import type { Card } from './card';
import { functions, type PciFunction } from './function';
import { all_ones } from './registers';

/** After this many reads of one register that cannot answer, a driver is taken to be waiting for it to change. */
const MOST_IGNORED_READS = 10_000;
/** Nanoseconds. From then on each read times out, so that a loop which never ends is soon a soft lockup. */
const COMPLETION_TIMEOUT = 1_000_000;

/** Finds addresses for all of a card's BARs, or for none. */
export function open_windows(card: Card): boolean {
  card.windows = card.spec.bars.map((size, bar) => (size ? open_window(card, bar, size) : undefined));
  const is_complete = card.spec.bars.every((size, bar) => !size || card.windows[bar]);
  if (!is_complete) close_windows(card);
  return is_complete;
}

export function close_windows(card: Card): void {
  for (const window of card.windows) if (window) io_windows.release(window);
}

function open_window(card: Card, bar: number, length: number): IoWindow | undefined {
  return io_windows.reserve(
    length,
    length,
    (start, end): DeviceWindow => ({
      start,
      end,
      name: `BAR ${bar} of ${card.name}`,
      device: card.name,
      read(offset, size) {
        if (is_answered(card, bar)) return card.registers.read(bar, offset, size);
        count_ignored_read(functions.get(card), start + offset);
        return all_ones(size);
      },
      write(offset, size, value) {
        if (CONFIG_CHECK_SYNC) sync_hooks.released?.(card);
        if (is_answered(card, bar)) card.registers.write(bar, offset, size, value);
      },
    }),
  );
}

function is_answered(card: Card, bar: number): boolean {
  if (card.answers_at(bar)) return true;
  const fn = functions.get(card);
  if (fn && card.channel === 'open' && !card.has_command(PCI_COMMAND_MEMORY)) {
    const fix =
      fn.enable_count > 0
        ? 'after a reset, call pci_restore_state() with what pci_save_state() kept'
        : 'call pci_enable_device() first';
    warn(fn, 'access to BAR %d while the device is not enabled: %s', bar, fix);
  }
  return false;
}

function count_ignored_read(fn: PciFunction | undefined, address: number): void {
  if (!fn || fn.error_state === pci_channel_io_normal) return;
  const count = (fn.ignored_reads.get(address) ?? 0) + 1;
  fn.ignored_reads.set(address, count);
  if (count > MOST_IGNORED_READS) spend(COMPLETION_TIMEOUT);
  if (count === MOST_IGNORED_READS) {
    warn(
      fn,
      '%d reads ignored for a device that is offline, so this might be an infinite loop: check PCI_POSSIBLE_ERROR()',
      count,
    );
  }
}

function warn({ dev, card }: PciFunction, format: string, ...args: unknown[]): void {
  warn_slowpath_fmt(true, `%s %s: ${format}`, dev_driver_string(dev), card.name, ...args);
}
