// Simulated hardware. A model's functions stand for a chip, so they run one at a time, with nothing let in between and
// in an order of their own: the race detector takes none of them to order two of its driver's accesses. Each model has a
// directory in /sys/kernel/debug/sim, through which a user plays the outside world and makes it fail.
import { EINVAL, EIO, ENODEV } from 'linux/errno';
import { HARDIRQ_OFFSET } from 'linux/preempt_types';
import { publish, type TextFile } from 'linux/publish';
import { report_exception } from '../../core/bug';
import { keep_time_until, now } from '../../core/clock';
import { load_context, save_context } from '../../core/context';
import { sync_hooks } from '../../core/hooks';
import { panicked } from '../../core/report';
import { act_on_device, device_interrupt } from '../../irq/manage';
import type { Event } from '../../sched/events';
import type { Origin } from '../base/registry';

/** A simulated device. None of its functions may sleep, and they need no lock among themselves. */
export interface sim_device {
  /** Its directory in /sys/kernel/debug/sim. */
  name: string;
  /** The line that `sim_raise_irq` raises. */
  irq?: number;
  /** The physical addresses of its registers, from 0x40000000 up. */
  mmio?: { start: number; size: number };
  /** Its I/O ports, in place of `mmio`. */
  ports?: { start: number; size: number };
  /** A register is read. `size` is 1, 2 or 4. */
  read?(offset: number, size: number): number;
  /** A register is written. */
  write?(offset: number, size: number, value: number): void;
  /** Its address on I2C bus 1. */
  i2c_address?: number;
  /** A message to it begins. Returns whether it acknowledges; without this it does. */
  i2c_start?(is_read: boolean): boolean;
  /** It is sent a byte. Returns whether it acknowledges. */
  i2c_write?(byte: number): boolean;
  /** It is asked for a byte. */
  i2c_read?(): number;
  /** The transfer is over. */
  i2c_stop?(): void;
  /** Something else has changed the level of a GPIO line, or a driver has stopped driving it. */
  gpio_changed?(line: number, level: number): void;
  /** Files in its directory, for what comes from the outside world. `store` returns 0 or a negative errno. */
  controls?: Record<string, { show?(): string; store?(text: string): number }>;
}

/** What a user has asked to go wrong, counted in accesses or, for `noirq`, in interrupts. */
interface Fault {
  readonly kind: string;
  after: number;
  times: number;
}

export class Model {
  readonly name: string;
  /** The key at which drivers release what comes before its interrupts. */
  readonly written = {};
  readonly timers = new Set<Event>();
  fault: Fault | undefined;
  /** What to undo when it is unregistered. */
  readonly undo: (() => void)[] = [];
  private is_running = false;

  constructor(
    readonly device: sim_device,
    readonly origin: Origin,
  ) {
    this.name = `simulated device ${device.name}`;
  }

  /** Gives `failure` if the model oopses, or has gone. */
  run<T>(call: (device: sim_device) => T, failure: T): T {
    if (models.get(this.device) !== this) return failure;
    if (this.is_running) return call(this.device);
    keep_time_until(now());
    const outer = save_context();
    const { preempt, spin_depth } = outer;
    load_context({
      ...outer,
      preempt: preempt + HARDIRQ_OFFSET,
      irqs_off: true,
      spin_depth: spin_depth + 1,
      owner: this.origin.owner,
    });
    this.is_running = true;
    if (CONFIG_CHECK_SYNC) sync_hooks.entering?.(this);
    try {
      return call(this.device);
    } catch (thrown) {
      const killed = report_exception(thrown);
      if (panicked) throw killed;
      return failure;
    } finally {
      if (CONFIG_CHECK_SYNC) sync_hooks.leaving?.();
      this.is_running = false;
      load_context(outer);
    }
  }

  /** Counts one occasion for a fault of this kind, and says whether it strikes. */
  suffers(kind: string): boolean {
    const { fault } = this;
    if (fault?.kind !== kind || fault.after-- > 0) return false;
    if (--fault.times === 0) this.fault = undefined;
    return true;
  }

  get is_dead(): boolean {
    return this.fault?.kind === 'dead' && this.fault.after <= 0;
  }

  read(offset: number, size: number): number {
    const all_ones = 2 ** (8 * size) - 1;
    if (this.suffers('dead')) return all_ones;
    const value = this.run((device) => device.read?.(offset, size) ?? all_ones, all_ones);
    return ((value ^ Number(this.suffers('corrupt'))) & all_ones) >>> 0;
  }

  write(offset: number, size: number, value: number): void {
    if (CONFIG_CHECK_SYNC) sync_hooks.released?.(this.written);
    if (!this.suffers('dead'))
      this.run((device) => device.write?.(offset, size, (value & (2 ** (8 * size) - 1)) >>> 0), undefined);
  }

  interrupt(irq: number): void {
    if (!this.is_dead && !this.suffers('noirq')) device_interrupt(irq, this.written);
  }
}

export const models = new Map<sim_device, Model>();

export function add_model(device: sim_device, origin: Origin): Model {
  const model = new Model(device, origin);
  models.set(device, model);
  return model;
}

publish('/sys/kernel/debug/sim', () =>
  Object.fromEntries([...models.values()].map((model) => [model.device.name, () => files_of(model)])),
);

function files_of(model: Model): Record<string, TextFile> {
  const controls = Object.entries(model.device.controls ?? {}).map(([name, { show, store }]): [string, TextFile] => [
    name,
    {
      show: show && (() => `${model.run(show, '').replace(/\n$/, '')}\n`),
      store: store && ((text) => act_from_outside(model, () => store(text))),
    },
  ]);
  return {
    ...Object.fromEntries(controls),
    fault: { show: () => describe(model.fault), store: (text) => set_fault(model, text) },
  };
}

async function act_from_outside(model: Model, act: () => number): Promise<number> {
  let result = -ENODEV;
  await act_on_device(model.device.irq, (command) => {
    if (CONFIG_CHECK_SYNC) sync_hooks.forwarded?.(command, model.written);
    result = model.run(act, -EIO);
  });
  return result;
}

function set_fault(model: Model, text: string): number {
  const [, kind, after = 0, times = Number.POSITIVE_INFINITY] =
    /^\s*(none|dead|corrupt|noirq)(?:\s+after\s+(\d+))?(?:\s+times\s+([1-9]\d*))?\s*$/.exec(text) ?? [];
  if (!kind) return -EINVAL;
  model.fault = kind === 'none' ? undefined : { kind, after: Number(after), times: Number(times) };
  return 0;
}

function describe(fault: Fault | undefined): string {
  if (!fault) return 'none\n';
  const { kind, after, times } = fault;
  return `${kind}${after > 0 ? ` after ${after}` : ''}${Number.isFinite(times) ? ` times ${times}` : ''}\n`;
}
