// The board's GPIO chip. A line's level is what a driver drives it to; failing that, what the outside world does; failing
// that, its pull. Each line can interrupt on its edges or its level.
import { EINVAL, EIO } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import {
  IRQF_TRIGGER_FALLING,
  IRQF_TRIGGER_HIGH,
  IRQF_TRIGGER_LOW,
  IRQF_TRIGGER_MASK,
  IRQF_TRIGGER_RISING,
} from 'linux/irqreturn';
import { pr_err, pr_warn } from 'linux/printk';
import { warn_slowpath_fmt } from '../../core/bug';
import { now } from '../../core/clock';
import { sprintf } from '../../core/vsprintf';
import { type IrqChip, set_irq_chips } from '../../irq/chip';
import { device_interrupt } from '../../irq/manage';
import { irq_domains } from '../of/resources';
import { type Model, models, type sim_device } from '../sim/model';
import { model_of } from '../sim/register';

export const NR_LINES = 64;
/** The number of line 0 for the calls that go by number. */
export const GPIO_BASE = 512;
const FIRST_IRQ = 160;
const CHANGES_KEPT = 4096;
const EDGES = IRQF_TRIGGER_RISING | IRQF_TRIGGER_FALLING;

/** The latest changes of level, oldest first, and how many there have been in all. */
export const history = { changes: [] as { time: number; offset: number; level: number }[], count: 0 };

export class Line implements IrqChip {
  readonly irq: number;
  level = 0;
  is_output = false;
  /** What a driver drives it to. An open drain that is high drives nothing. */
  driven: number | undefined;
  outside: number | undefined;
  pull = 0;
  /** `IRQF_TRIGGER_` bits. */
  trigger = 0;
  is_irq = false;

  constructor(readonly offset: number) {
    this.irq = FIRST_IRQ + offset;
  }

  /** `cause` is the key at which what led to the change was released. A device is not told of its own change. */
  settle(cause: object, by?: Model, is_let_go = false): void {
    const level = this.driven ?? this.outside ?? this.pull;
    const has_changed = level !== this.level;
    this.level = level;
    if (has_changed) {
      history.count++;
      if (history.changes.push({ time: now(), offset: this.offset, level }) > CHANGES_KEPT) history.changes.shift();
      const triggers = level ? IRQF_TRIGGER_RISING | IRQF_TRIGGER_HIGH : IRQF_TRIGGER_FALLING | IRQF_TRIGGER_LOW;
      if (this.is_irq && this.trigger & triggers && !by?.suffers('noirq')) device_interrupt(this.irq, cause);
    }
    if (!has_changed && !is_let_go) return;
    for (const model of [...models.values()]) {
      if (model !== by && model.device.gpio_changed && !model.suffers('dead'))
        model.run((device) => device.gpio_changed?.(this.offset, level), undefined);
    }
  }

  describe(): string {
    return sprintf('gpio %3d %-5s', this.offset, this.trigger & ~EDGES ? 'Level' : 'Edge');
  }

  startup(trigger: number): number {
    if (this.driven !== undefined) {
      pr_err('gpio gpiochip0: unable to lock HW IRQ %d for IRQ: the line is an output\n', this.offset);
      return -EIO;
    }
    if (!is_trigger(trigger)) {
      pr_err('genirq: Setting trigger mode %d for irq %d failed: give edges, or one level\n', trigger, this.irq);
      return -EINVAL;
    }
    this.trigger = trigger || this.trigger;
    if (!this.trigger)
      pr_warn('genirq: irq %d has no trigger, so it will never come: give an IRQF_TRIGGER_ flag\n', this.irq);
    this.is_irq = true;
    return 0;
  }

  shutdown(): void {
    this.is_irq = false;
  }

  is_asserted(): boolean {
    return (this.trigger & (this.level ? IRQF_TRIGGER_HIGH : IRQF_TRIGGER_LOW)) !== 0;
  }
}

const lines: Line[] = [];

export function line_at(offset: number): Line | undefined {
  if (!(Number.isInteger(offset) && offset >= 0 && offset < NR_LINES)) return undefined;
  lines[offset] ??= new Line(offset);
  return lines[offset];
}

/** Courses were written both for kernels whose numbers began at 0, and for those whose numbers begin at 512. */
export function line_numbered(gpio: number): Line | undefined {
  return line_at(gpio >= GPIO_BASE ? gpio - GPIO_BASE : gpio);
}

/** For a simulated device: drives a GPIO line to 0 or 1, or with null lets it go. A driver's own output wins. */
export function sim_gpio_drive(device: sim_device, offset: number, level: number | null): void {
  const [model, line] = [model_of(device, 'sim_gpio_drive'), line_at(offset)];
  if (!line) warn_slowpath_fmt(true, 'sim_gpio_drive: there is no line %d', offset);
  if (!model || !line || model.is_dead) return;
  line.outside = level === null ? undefined : Number(!!level) ^ Number(model.suffers('corrupt'));
  line.settle(model.written, model);
}
EXPORT_SYMBOL_GPL(sim_gpio_drive);

function is_trigger(trigger: number): boolean {
  return trigger <= EDGES || trigger === IRQF_TRIGGER_HIGH || trigger === IRQF_TRIGGER_LOW;
}

set_irq_chips((irq) => line_at(irq - FIRST_IRQ));
if (CONFIG_OF) {
  irq_domains.set('tkemu,gpio', ([offset, flags]) => {
    const line = line_at(offset);
    if (!line || !is_trigger(flags & IRQF_TRIGGER_MASK)) return -EINVAL;
    line.trigger = flags & IRQF_TRIGGER_MASK || line.trigger;
    return line.irq;
  });
}
