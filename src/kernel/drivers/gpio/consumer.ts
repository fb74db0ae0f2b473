// A driver's hold on a line. Each request gives a descriptor of its own, so that one which is used after it was put can be
// told from the next holder's.
import type { device } from 'linux/device_types';
import { EBUSY, EINVAL, EIO, ENOMEM, EPROBE_DEFER } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import { pr_err } from 'linux/printk';
import { warn_slowpath_fmt } from '../../core/bug';
import { interrupt_point, keep_time_until, now, spend } from '../../core/clock';
import { current_owner } from '../../core/context';
import { should_fail_call } from '../../core/fail-call';
import { sync_hooks } from '../../core/hooks';
import { might_sleep } from '../../sched/might-sleep';
import { claim, unclaim } from '../base/claims';
import { devres_add } from '../base/devres';
import { models } from '../sim/model';
import { GPIO_BASE, type Line, line_numbered, NR_LINES } from './lines';

/** A GPIO line, as a driver holds it. */
export interface gpio_desc {
  /** Its number on the chip. */
  readonly offset: number;
}

/** The second cell of a line in the device tree. */
export const [ACTIVE_LOW, SINGLE_ENDED, OPEN_DRAIN, PULL_UP] = [0x1, 0x2, 0x4, 0x10];

/** Nanoseconds, which let time pass in a loop that polls a line. */
const ACCESS_COST = 500;

export class Descriptor implements gpio_desc {
  readonly offset: number;
  is_put = false;
  /** Whether /sys/class/gpio shows it, and whether its direction can be changed there. */
  exported: { may_turn: boolean } | undefined;

  constructor(
    readonly line: Line,
    readonly label: string | undefined,
    public flags = 0,
  ) {
    this.offset = line.offset;
  }

  get inversion(): number {
    return this.flags & ACTIVE_LOW;
  }
}

export const holders = new Map<Line, Descriptor>();

/** Returns a negative errno if it fails. With a device, the line is a managed resource. */
export function request_line(
  line: Line,
  label: string,
  flags: number,
  call: string,
  undo: string,
  dev: device | null,
): Descriptor | number {
  might_sleep();
  const holder = holders.get(line);
  if (holder) {
    pr_err("gpio-%d (%s): it has been requested already, as '%s'\n", GPIO_BASE + line.offset, label, holder.label);
    return -EBUSY;
  }
  if (CONFIG_FAULT_INJECTION && should_fail_call(call)) return -ENOMEM;
  const desc = new Descriptor(line, label, flags);
  holders.set(line, desc);
  claim(current_owner, `GPIO line ${line.offset} (${label}) requested`, undo, () => put_line(desc), desc);
  if (dev)
    devres_add(dev, {
      what: `GPIO line ${line.offset}`,
      release: () => __gpiod_put(desc, 'the release of a managed GPIO'),
    });
  line.pull = flags & PULL_UP ? 1 : 0;
  line.settle(desc);
  return desc;
}

/** An output goes on being driven, as on most boards. */
export function put_line(desc: Descriptor): void {
  unclaim(desc);
  holders.delete(desc.line);
  desc.is_put = true;
}

export function __gpio_request(dev: device | null, gpio: number, label: string): number {
  const line = line_numbered(gpio);
  if (!line) {
    pr_err(
      'gpio-%d (%s): no such line: they are 0 to %d, or %d to %d\n',
      gpio,
      label,
      NR_LINES - 1,
      GPIO_BASE,
      GPIO_BASE + NR_LINES - 1,
    );
    return -EPROBE_DEFER;
  }
  const desc = request_line(line, label, 0, 'gpio_request', 'gpio_free()', dev);
  return typeof desc === 'number' ? desc : 0;
}
EXPORT_SYMBOL_GPL(__gpio_request);

/** The descriptor of a line by its number, whether or not it has been requested. Null if there is no such line. */
export function gpio_to_desc(gpio: number): gpio_desc | null {
  const line = line_numbered(gpio);
  return line ? (holders.get(line) ?? new Descriptor(line, undefined)) : null;
}
EXPORT_SYMBOL_GPL(gpio_to_desc);

export function __gpiod_put(handle: gpio_desc | number, caller: string): void {
  might_sleep();
  const desc = usable(handle, caller);
  if (desc && holders.get(desc.line) === desc) put_line(desc);
  else if (desc) warn_slowpath_fmt(false, '%s: line %d has not been requested', caller, desc.offset);
}
EXPORT_SYMBOL_GPL(__gpiod_put);

/** With no `value`, it becomes an input. */
export function __gpiod_direction(
  handle: gpio_desc | number,
  value: number | null,
  is_raw: boolean,
  caller: string,
): number {
  const desc = usable(handle, caller);
  if (!desc) return -EINVAL;
  const { line } = desc;
  if (value !== null && line.is_irq && !(desc.flags & SINGLE_ENDED)) {
    pr_err(
      'gpio-%d (%s): %s: tried to set a GPIO tied to an IRQ as output\n',
      GPIO_BASE + line.offset,
      desc.label ?? '?',
      caller,
    );
    return -EIO;
  }
  if (CONFIG_FAULT_INJECTION && should_fail_call(caller)) return -EIO;
  line.is_output = value !== null;
  drive(desc, value ?? undefined, is_raw);
  return 0;
}
EXPORT_SYMBOL_GPL(__gpiod_direction);

export function __gpiod_get_value(handle: gpio_desc | number, is_raw: boolean, caller: string): number {
  const desc = usable(handle, caller);
  return desc ? desc.line.level ^ (is_raw ? 0 : desc.inversion) : -EINVAL;
}
EXPORT_SYMBOL_GPL(__gpiod_get_value);

export function __gpiod_set_value(handle: gpio_desc | number, value: number, is_raw: boolean, caller: string): void {
  const desc = usable(handle, caller);
  if (desc?.line.is_output) drive(desc, value, is_raw);
  else if (desc)
    warn_slowpath_fmt(
      true,
      '%s: line %d is an input, so this has no effect: make it an output first',
      caller,
      desc.offset,
    );
}
EXPORT_SYMBOL_GPL(__gpiod_set_value);

/** What can be asked of a line, each as a number. */
export function __gpiod_query(
  handle: gpio_desc | number,
  what: 'irq' | 'number' | 'is_input' | 'is_active_low',
  caller: string,
): number {
  const desc = usable(handle, caller);
  if (!desc) return -EINVAL;
  if (CONFIG_FAULT_INJECTION && what === 'irq' && should_fail_call(caller)) return -ENOMEM;
  const { irq, offset, is_output } = desc.line;
  return { irq, number: GPIO_BASE + offset, is_input: Number(!is_output), is_active_low: desc.inversion }[what];
}
EXPORT_SYMBOL_GPL(__gpiod_query);

export function __gpiod_export(
  handle: gpio_desc | number,
  is_wanted: boolean,
  may_turn: boolean,
  caller: string,
): number {
  might_sleep();
  const desc = usable(handle, caller);
  if (!desc || holders.get(desc.line) !== desc || (is_wanted && desc.exported)) return -EINVAL;
  if (CONFIG_FAULT_INJECTION && is_wanted && should_fail_call(caller)) return -ENOMEM;
  desc.exported = is_wanted ? { may_turn } : undefined;
  return 0;
}
EXPORT_SYMBOL_GPL(__gpiod_export);

function drive(desc: Descriptor, value: number | undefined, is_raw: boolean): void {
  const { line, flags } = desc;
  const level = value === undefined ? undefined : Number(!!value) ^ (is_raw ? 0 : desc.inversion);
  const floats_at = flags & SINGLE_ENDED ? Number((flags & OPEN_DRAIN) !== 0) : undefined;
  const was_driven = line.driven !== undefined;
  line.driven = level === floats_at ? undefined : level;
  if (CONFIG_CHECK_SYNC) {
    sync_hooks.released?.(line);
    for (const model of models.values()) if (model.device.gpio_changed) sync_hooks.forwarded?.(line, model.written);
  }
  line.settle(line, undefined, was_driven && line.driven === undefined);
}

/** A number is an error pointer that nobody checked, or the number of a line that there is not. */
function usable(handle: gpio_desc | number, caller: string): Descriptor | undefined {
  spend(ACCESS_COST);
  keep_time_until(now());
  interrupt_point();
  if (handle instanceof Descriptor && !handle.is_put) return handle;
  if (handle instanceof Descriptor)
    warn_slowpath_fmt(true, '%s: line %d is used after it was put', caller, handle.offset);
  else
    warn_slowpath_fmt(
      true,
      '%s: invalid GPIO (%s)',
      caller,
      typeof handle === 'number' && handle < 0 ? `errorpointer ${handle}` : String(handle),
    );
  return undefined;
}
