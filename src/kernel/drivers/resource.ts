// Claims on ranges of physical addresses and of I/O ports. A claim stops no access; it keeps two drivers from both
// believing that a device is theirs.
import { dev_err, dev_name } from 'linux/dev_printk';
import type { device } from 'linux/device_types';
import { ERR_PTR } from 'linux/err';
import { EBUSY, EINVAL, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { IORESOURCE_IO, IORESOURCE_MEM, type resource } from 'linux/ioport_types';
import type { Ptr } from 'linux/layout_types';
import { publish } from 'linux/publish';
import { warn_slowpath_fmt } from '../core/bug';
import { current_owner } from '../core/context';
import { should_fail_call } from '../core/fail-call';
import { sprintf } from '../core/vsprintf';
import { might_sleep } from '../sched/might-sleep';
import { claim, unclaim } from './base/claims';
import { devres_add } from './base/devres';
import { devm_ioremap, type IoWindow, io_windows } from './mmio';

/** A window that is one of several of its device's. */
export interface DeviceWindow extends IoWindow {
  readonly device?: string;
}

export const LAST_PORT = 0xffff;

const regions = new Set<resource>();

export function rival_of({ start, end, flags }: resource): resource | undefined {
  return [...regions].find((other) => other.flags === flags && other.start <= end && start <= other.end);
}

/** `what` and `fix` are for the report of one that is left behind. */
export function claim_region(region: resource, what: string, fix: string): void {
  regions.add(region);
  claim(current_owner, `${what} claimed`, fix, () => regions.delete(region), region);
}

/** Returns whether just that range was claimed. */
export function free_region({ start, end, flags }: resource): boolean {
  const region = [...regions].find((one) => one.flags === flags && one.start === start && one.end === end);
  return region !== undefined && regions.delete(region) && unclaim(region);
}

/** With a device, the claim is a managed resource. */
export function __request_region(
  dev: device | null,
  flags: number,
  start: number,
  count: number,
  name: string,
): resource | null {
  might_sleep();
  const region = { start, end: start + count - 1, flags, name };
  const infix = flags === IORESOURCE_IO ? '' : 'mem_';
  if (!(start >= 0 && count > 0) || (flags === IORESOURCE_IO && region.end > LAST_PORT) || rival_of(region))
    return null;
  if (CONFIG_FAULT_INJECTION && should_fail_call(`request_${infix}region`)) return null;
  claim_region(region, describe(region), `release_${infix}region()`);
  if (dev)
    devres_add(dev, { what: `claim on ${describe(region)}`, release: () => __release_region(flags, start, count) });
  return region;
}
EXPORT_SYMBOL(__request_region);

export function __release_region(flags: number, start: number, count: number): void {
  const region = { start, end: start + count - 1, flags };
  if (!free_region(region)) warn_slowpath_fmt(false, 'Trying to free nonexistent resource %s', describe(region));
}
EXPORT_SYMBOL(__release_region);

export function __devm_ioremap_resource(dev: device, res: resource | null): Ptr {
  if (!res || !(res.flags & IORESOURCE_MEM)) {
    dev_err(dev, 'invalid resource %s\n', res ? describe(res) : '(null)');
    return ERR_PTR(-EINVAL);
  }
  const size = res.end - res.start + 1;
  if (
    !__request_region(dev, IORESOURCE_MEM, res.start, size, res.name ? `${dev_name(dev)} ${res.name}` : dev_name(dev))
  ) {
    dev_err(dev, "can't request region for resource %s\n", describe(res));
    return ERR_PTR(-EBUSY);
  }
  return devm_ioremap(dev, res.start, size) || ERR_PTR(-ENOMEM);
}
EXPORT_SYMBOL(__devm_ioremap_resource);

function describe({ start, end, flags }: resource): string {
  return sprintf(flags & IORESOURCE_IO ? '[io  %#06x-%#06x]' : '[mem %#010llx-%#010llx]', start, end);
}

/** The claims of one kind, each under the device that it lies in. */
export function list_regions(flags: number, devices: readonly resource[]): string {
  const format = flags === IORESOURCE_IO ? '%s%04x-%04x : %s\n' : '%s%08llx-%08llx : %s\n';
  const claims = [...regions].filter((region) => region.flags === flags);
  const is_inside = (one: resource): boolean =>
    claims.includes(one) && devices.some(({ start, end }) => start <= one.start && one.end <= end);
  return [...devices, ...claims]
    .sort((a, b) => a.start - b.start)
    .map((one) => sprintf(format, is_inside(one) ? '  ' : '', one.start, one.end, one.name))
    .join('');
}

publish('/proc/iomem', {
  show: () =>
    list_regions(
      IORESOURCE_MEM,
      io_windows.live.map(({ start, end, name, device }: DeviceWindow) => ({
        start,
        end: end - 1,
        flags: 0,
        name: device ?? name,
      })),
    ),
});
