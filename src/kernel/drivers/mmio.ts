// Memory-mapped I/O. A bus opens windows in the physical address space, and `ioremap` gives part of one an address in
// vmalloc space. No page is put behind that address, so only `readl` and its kin can use it: a plain load faults.
import { PAGE_ALIGN, PAGE_SIZE } from 'asm/page';
import type { device } from 'linux/device_types';
import { EXPORT_SYMBOL } from 'linux/export';
import type { Ptr } from 'linux/layout_types';
import { die, warn_slowpath_fmt } from '../core/bug';
import { format_track_site, track_caller } from '../core/call-site';
import { interrupt_point, spend } from '../core/clock';
import { should_fail_call } from '../core/fail-call';
import { access_hooks } from '../core/hooks';
import { on_module, report_leftover } from '../core/module-notifier';
import { call_site_save } from '../core/stacktrace';
import { sprintf } from '../core/vsprintf';
import { explain_unmapped, valid_size } from '../memory/fault';
import { type Range, RangeAllocator } from '../memory/ranges';
import { hex, register_region_finder } from '../memory/region';
import { reserve_area, type VmArea, vm_areas } from '../mm/vmalloc/vm-area';
import { might_sleep } from '../sched/might-sleep';
import { devres_add } from './base/devres';
import type { Origin } from './base/registry';

/** Physical addresses at which a device answers. It goes on answering old mappings after it has been closed. */
export interface IoWindow extends Range {
  /** `BAR 0 of 0000:00:01.0`. */
  readonly name: string;
  read(offset: number, size: number): number;
  write(offset: number, size: number, value: number): void;
}

interface Mapping extends Origin {
  readonly area: VmArea;
  readonly window: IoWindow;
  /** Where in the window it starts. */
  readonly offset: number;
  readonly size: number;
}

/** Nanoseconds. A device is far slower than memory, which also lets time pass in a loop that polls one. */
const ACCESS_COST = 500;

export const io_windows = new RangeAllocator<IoWindow>({ start: 0xc000_0000, end: 0xfec0_0000 });
const mappings = new Map<VmArea | undefined, Mapping>();

/** Maps `size` bytes of a device's registers, for `readl` and its kin. Returns NULL if it fails. @fails NULL */
export function ioremap(physical: number, size: number): Ptr {
  const created = track_caller();
  might_sleep();
  if (!valid_size('ioremap', size) || size === 0) return 0;
  const window = io_windows.find(physical);
  if (!window || physical + size > window.end) {
    const fault = window ? `goes past the end of ${window.name}` : 'belongs to no device';
    warn_slowpath_fmt(true, 'ioremap: [mem %#010llx-%#010llx] %s', physical, physical + size - 1, fault);
    return 0;
  }
  if (CONFIG_FAULT_INJECTION && should_fail_call('ioremap')) return 0;
  const area = reserve_area('ioremap', PAGE_ALIGN(size), PAGE_SIZE, created);
  if (!area) return 0;
  const offset = physical - window.start;
  mappings.set(area, { owner: created.owner, site: call_site_save(ioremap), area, window, offset, size });
  return area.start;
}
EXPORT_SYMBOL(ioremap);

/** Undoes `ioremap`. NULL is ignored. */
export function iounmap(address: Ptr): void {
  if (address === 0) return;
  const mapping = mappings.get(vm_areas.find(address));
  if (mapping?.area.start === address) unmap(mapping);
  else warn_slowpath_fmt(false, 'iounmap: bad address %s', hex(address));
}
EXPORT_SYMBOL(iounmap);

/** `ioremap` for a mapping that is undone when the driver lets go of the device. */
export function devm_ioremap(dev: device, physical: number, size: number): Ptr {
  const address = ioremap(physical, size);
  if (address) devres_add(dev, { what: 'I/O mapping', release: () => iounmap(address) });
  return address;
}
EXPORT_SYMBOL(devm_ioremap);

/** What `readl` and its kin call. */
export function __mmio_read(address: Ptr, size: number): number {
  const { window, offset, area } = mapping_for('Read', address, size);
  const at = offset + address - area.start;
  const value = window.read(at, size);
  if (CONFIG_CHECK_ACCESSES) access_hooks.register?.(window, at, size, 'Read', value);
  return value;
}
EXPORT_SYMBOL(__mmio_read);

/** What `writel` and its kin call. */
export function __mmio_write(address: Ptr, size: number, value: number): void {
  const { window, offset, area } = mapping_for('Write', address, size, value);
  if (CONFIG_CHECK_ACCESSES) access_hooks.storing?.(value, `u${size * 8}`, size, address, 'the register');
  const at = offset + address - area.start;
  if (CONFIG_CHECK_ACCESSES) access_hooks.register?.(window, at, size, 'Write', value >>> 0);
  window.write(at, size, value >>> 0);
}
EXPORT_SYMBOL(__mmio_write);

function mapping_for(direction: string, address: Ptr, size: number, value?: number): Mapping {
  spend(ACCESS_COST);
  interrupt_point();
  const mapping = Number.isInteger(address) ? mappings.get(vm_areas.find(address)) : undefined;
  if (mapping && address + size <= mapping.area.start + mapping.size) return mapping;

  const cause = mapping ? explain_overrun(address, mapping) : explain_not_mapped(address, value);
  die(
    `BUG: unable to handle page fault for address: ${hex(address)}`,
    `MMIO ${direction.toLowerCase()} of size ${size}`,
    ...cause,
  );
}

function explain_overrun(address: Ptr, { area, size, window }: Mapping): string[] {
  const format = 'The address is at offset %#x in a mapping of %#x bytes of %s';
  return [sprintf(format, address - area.start, size, window.name)];
}

function explain_not_mapped(address: Ptr, value: number | undefined): string[] {
  if (value !== undefined && mappings.has(vm_areas.find(value)))
    return ['The arguments are the wrong way round: the value comes first'];
  if (io_windows.find(address)) return ['The address is a physical one: map it with ioremap()'];
  const was_mapped = !vm_areas.find(address) && vm_areas.find_freed(address)?.kind === 'ioremap';
  return [
    was_mapped ? 'The address has been unmapped' : 'The address is not from ioremap()',
    ...explain_unmapped(address),
  ];
}

function unmap({ area }: Mapping): void {
  mappings.delete(area);
  vm_areas.release(area);
}

register_region_finder((address) => {
  const mapping = mappings.get(vm_areas.find(address));
  if (!mapping) return undefined;
  const { area, window, size } = mapping;
  const site = format_track_site(area.created);
  const description = `${window.name}, which only readl() and its kin can reach. It was mapped by:\n ${site}`;
  return { kind: 'vmalloc', description, start: area.start, size, live: true };
});

on_module('going', (module) => {
  for (const mapping of mappings.values()) {
    if (mapping.owner !== module) continue;
    unmap(mapping);
    report_leftover(module, `${mapping.window.name} mapped`, mapping.site, 'iounmap() or pci_iounmap()');
  }
});
