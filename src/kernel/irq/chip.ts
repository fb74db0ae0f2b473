// What lies before an interrupt line. Most lines have nothing there, and interrupt whenever their device raises them.
import { EXPORT_SYMBOL } from 'linux/export';
import { warn_slowpath_fmt } from '../core/bug';
import { interrupt_point } from '../core/clock';
import { might_sleep } from '../sched/might-sleep';

/** The controller of one line. */
export interface IrqChip {
  /** For /proc/interrupts: `gpio  17 Edge`. */
  describe(): string;
  /** The line is getting its first handler. Returns 0 or a negative errno. */
  startup(trigger: number): number;
  shutdown(): void;
  /** Whether it is triggered by a level that is still there. */
  is_asserted(): boolean;
}

export let chip_of: (irq: number) => IrqChip | undefined = () => undefined;

export function set_irq_chips(find: typeof chip_of): void {
  chip_of = find;
}

/** Between `probe_irq_on` and `probe_irq_off`, the lines with no handler that have been raised. */
let probed: Set<number> | undefined;

export function note_unhandled(irq: number): void {
  probed?.add(irq);
}

/** Starts watching the lines that have no handler. Make the device interrupt, and pass the result to `probe_irq_off`. @sleeps */
export function probe_irq_on(): number {
  might_sleep();
  if (probed) warn_slowpath_fmt(false, 'probe_irq_on: the last probe was not ended with probe_irq_off()');
  probed = new Set();
  return 0xfffe;
}
EXPORT_SYMBOL(probe_irq_on);

/** The line that was raised meanwhile; 0 if none was, or the lowest negated if several were. */
export function probe_irq_off(_mask: number): number {
  interrupt_point();
  if (!probed) warn_slowpath_fmt(false, 'probe_irq_off: probe_irq_on() was not called');
  const [first = 0, ...others] = [...(probed ?? [])].sort((a, b) => a - b);
  probed = undefined;
  return others.length > 0 ? -first : first;
}
EXPORT_SYMBOL(probe_irq_off);
