// What each device may reach, and at which addresses. The machine has an IOMMU, so a DMA address is never a physical one,
// and its caches are not coherent: a streaming mapping is a copy, which only mapping, syncing and unmapping bring into
// step with memory. So a driver that breaks a rule of the DMA API gets wrong data here, and a report.
import { offset_in_page, PAGE_ALIGN, PAGE_SIZE } from 'asm/page';
import { dev_driver_string, dev_name } from 'linux/dev_printk';
import type { device } from 'linux/device_types';
import { EIO } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { pr_warn } from 'linux/printk';
import { publish } from 'linux/publish';
import { warn_at } from '../../core/bug';
import { current_owner } from '../../core/context';
import { should_fail_call } from '../../core/fail-call';
import { first_time_at } from '../../core/once';
import { call_site_save, type StackTrace, stack_trace_print, stack_trace_save } from '../../core/stacktrace';
import { sprintf } from '../../core/vsprintf';
import { type Range, RangeAllocator } from '../../memory/ranges';
import { on_unbound } from '../base/bind';
import { claim, unclaim } from '../base/claims';

export const DIRECTIONS = ['DMA_BIDIRECTIONAL', 'DMA_TO_DEVICE', 'DMA_FROM_DEVICE'];
export const [BIDIRECTIONAL, TO_DEVICE, FROM_DEVICE] = [0, 1, 2];
export const MAPPING_ERROR = 0xffff_ffff;

interface Request {
  readonly dev: device;
  /** `single`, `page`, `scatter-gather` or `coherent`. */
  readonly kind: string;
  readonly memory: number;
  readonly size: number;
  readonly direction: number;
  /** Frees what goes with it, when it is taken away from a driver that has not. */
  revoke?(): void;
}

export interface Mapping extends Request, Range {
  readonly address: number;
  readonly site: StackTrace | null;
  readonly space: RangeAllocator<Mapping>;
  /** What the device sees of a streaming mapping. */
  copy?: Uint8Array;
  /** Whether the CPU must sync before it reads. */
  is_devices?: boolean;
  /** Where the CPU first wrote what the device has not been given. */
  written_at?: StackTrace;
  /** Whether `dma_mapping_error` has been asked about it. */
  is_checked?: boolean;
  unmapped_at?: StackTrace | null;
}

/** For devices that have 28 address bits or more, and for those that have 24. */
const spaces = [
  { start: 0x0800_0000, end: 0x1000_0000 },
  { start: 0x0080_0000, end: 0x0100_0000 },
].map((range) => ({ last: range.end - 1, mappings: new RangeAllocator<Mapping>(range) }));

const DEFAULT_MASK = 0xffff_ffff;
const masks = { streaming: new WeakMap<device, number>(), coherent: new WeakMap<device, number>() };

export function __dma_set_mask(dev: device, mask: number, is_coherent: boolean): number {
  if (!spaces.some(({ last }) => last <= mask)) return -EIO;
  if (CONFIG_FAULT_INJECTION && should_fail_call(is_coherent ? 'dma_set_coherent_mask' : 'dma_set_mask')) return -EIO;
  masks[is_coherent ? 'coherent' : 'streaming'].set(dev, mask);
  return 0;
}
EXPORT_SYMBOL(__dma_set_mask);

/** A page after it stays unmapped. Undefined if the device's addresses have run out. */
export function add_mapping(request: Request, undo: string): Mapping | undefined {
  const { dev, kind, memory, size } = request;
  const mask = masks[kind === 'coherent' ? kind : 'streaming'].get(dev) ?? DEFAULT_MASK;
  const space = (spaces.find(({ last }) => last <= mask) ?? spaces[0]).mappings;
  const site = call_site_save(add_mapping);
  const offset = offset_in_page(memory);
  const mapping = space.reserve(PAGE_ALIGN(offset + size) + PAGE_SIZE, PAGE_SIZE, (start, end) => ({
    ...request,
    start,
    end,
    address: start + offset,
    site,
    space,
  }));
  if (mapping)
    claim(
      current_owner,
      `${size} bytes of ${kind} DMA memory mapped for ${dev_name(dev)}`,
      undo,
      () => revoke(mapping),
      mapping,
      site,
    );
  return mapping;
}

export function remove_mapping(mapping: Mapping): void {
  unclaim(mapping);
  mapping.space.release(mapping);
  mapping.copy = undefined;
  mapping.unmapped_at = call_site_save(remove_mapping);
}

function revoke(mapping: Mapping): void {
  remove_mapping(mapping);
  mapping.revoke?.();
}

export function all_mappings(): Mapping[] {
  return spaces.flatMap(({ mappings }) => mappings.live);
}

/** The device's mapping that an address is in or just beside. It has `unmapped_at` if it is gone. */
export function mapping_at(dev: device, address: number): Mapping | undefined {
  const found = spaces.map(({ mappings }) => mappings.find(address) ?? mappings.find_freed(address));
  return found.find((mapping) => mapping?.dev === dev);
}

export function is_live(mapping: Mapping | undefined): mapping is Mapping {
  return mapping !== undefined && mapping.unmapped_at === undefined;
}

interface Complaint {
  mapping?: Mapping;
  advice?: string;
  trace?: StackTrace | null;
}

/** Once for each place. */
export function complain(
  dev: device,
  message: string,
  { mapping, advice, trace = stack_trace_save() }: Complaint = {},
): void {
  if (!first_time_at(trace, message.split('[')[0])) return;
  warn_at(trace, `DMA-API: ${dev_driver_string(dev)} ${dev_name(dev)}: ${message}`, () => {
    if (advice) pr_warn('%s\n', advice);
    for (const [what, site] of [
      ['Mapped', mapping?.site],
      ['Unmapped', mapping?.unmapped_at],
    ] as const) {
      if (site) pr_warn('%s at:\n', what);
      if (site) stack_trace_print(site);
    }
  });
}

/** `[device address=...] [size=...]`. */
export function describe(address: number, size: number): string {
  return sprintf('[device address=%#018llx] [size=%d bytes]', address, size);
}

/** The mapping that a driver means to undo. What it says of it that is wrong is reported. */
export function mapping_to_undo(
  dev: device,
  kind: string,
  address: number,
  size: number,
  direction: number,
): Mapping | undefined {
  const mapping = mapping_at(dev, address);
  const where = describe(address, size);
  if (!is_live(mapping) || mapping.address !== address) {
    const what = address === MAPPING_ERROR ? 'an invalid DMA memory address' : 'DMA memory it has not allocated';
    complain(dev, `device driver tries to free ${what} ${where}`, { mapping });
    return undefined;
  }
  const wrong = (what: string, facts: string): void =>
    complain(dev, `device driver frees DMA memory with ${what} ${where} ${facts}`, { mapping });
  if (mapping.kind !== kind) wrong('wrong function', `[mapped as ${mapping.kind}] [unmapped as ${kind}]`);
  else if (mapping.size !== size) wrong('different size', `[map size=${mapping.size} bytes]`);
  else if (mapping.direction !== direction)
    wrong(
      'different direction',
      `[mapped with ${DIRECTIONS[mapping.direction]}] [unmapped with ${DIRECTIONS[direction] ?? 'DMA_NONE'}]`,
    );
  return mapping;
}

on_unbound((dev) => {
  const pending = all_mappings().filter((mapping) => mapping.dev === dev);
  if (pending.length === 0) return;
  const advice = 'Unmap or free each before remove returns, and before probe fails.';
  const message = `device driver has pending DMA allocations while released from device [count=${pending.length}]`;
  complain(dev, message, { advice, trace: pending[0].site });
  for (const mapping of pending) revoke(mapping);
});

publish('/sys/kernel/debug/dma-api/dump', {
  show: () =>
    all_mappings()
      .map(({ dev, kind, memory, address, size, direction }) =>
        sprintf(
          '%s %s %s V=%llx D=%llx L=%x %s\n',
          dev_driver_string(dev),
          dev_name(dev),
          kind,
          memory,
          address,
          size,
          DIRECTIONS[direction],
        ),
      )
      .join(''),
});
