// The lines as files. /sys/class/gpio is their side of the chip that drivers have. debugfs's gpio-mockup is the other side,
// where the wires are: reading a line's file gives its level, and writing 0, 1 or z drives it or lets it go.
import { EINVAL, ENODEV, EPERM } from 'linux/errno';
import { type Published, publish } from 'linux/publish';
import { sprintf } from '../../core/vsprintf';
import { act_on_device } from '../../irq/manage';
import {
  __gpiod_direction,
  __gpiod_set_value,
  ACTIVE_LOW,
  type Descriptor,
  holders,
  put_line,
  request_line,
} from './consumer';
import { GPIO_BASE, history, type Line, line_at, line_numbered, NR_LINES } from './lines';
import { CHIP_LABEL } from './lookup';

const SYSFS = 'sysfs';

/** The number by which a user exported a line. */
const numbers = new WeakMap<Descriptor, number>();

publish('/sys/class/gpio', () => ({
  export: { store: export_line },
  unexport: { store: unexport_line },
  [`gpiochip${GPIO_BASE}`]: () => ({
    base: constant(GPIO_BASE),
    label: constant(CHIP_LABEL),
    ngpio: constant(NR_LINES),
  }),
  ...Object.fromEntries(
    [...holders.values()]
      .filter(({ exported }) => exported)
      .map((desc) => [`gpio${numbers.get(desc) ?? GPIO_BASE + desc.offset}`, () => line_files(desc)]),
  ),
}));

publish('/sys/kernel/debug/gpio', {
  show() {
    const rows = [...holders.values()]
      .sort((a, b) => a.offset - b.offset)
      .map(({ line, label, inversion }) => {
        const state = [
          line.is_output ? 'out' : 'in ',
          line.level ? 'hi' : 'lo',
          line.is_irq && 'IRQ',
          inversion && 'ACTIVE LOW',
        ];
        return sprintf(
          ' gpio-%-3d (%-20s|%-20s) %s\n',
          GPIO_BASE + line.offset,
          `GPIO${line.offset}`,
          label,
          state.filter(Boolean).join(' '),
        );
      });
    return `gpiochip0: GPIOs ${GPIO_BASE}-${GPIO_BASE + NR_LINES - 1}, ${CHIP_LABEL}:\n${rows.join('')}`;
  },
});

publish('/sys/kernel/debug/gpio-mockup', () => ({
  gpiochip0: () =>
    Object.fromEntries(Array.from({ length: NR_LINES }, (_, offset) => [offset, wire_file(line_at(offset) as Line)])),
  changes: {
    show() {
      const { changes, count } = history;
      const first = count - changes.length + 1;
      return changes
        .map(({ time, offset, level }, index) => `${first + index} ${(time / 1e9).toFixed(6)} ${offset} ${level}\n`)
        .join('');
    },
  },
}));

function wire_file(line: Line): Published {
  return {
    show: () => `${line.level}\n`,
    async store(text) {
      if (!/^[01z]$/.test(text)) return -EINVAL;
      await act_on_device(line.irq, (command) => {
        line.outside = text === 'z' ? undefined : Number(text);
        line.settle(command);
      });
      return 0;
    },
  };
}

function export_line(text: string): number {
  const line = /^\d+$/.test(text) && line_numbered(Number(text));
  const desc = line ? request_line(line, SYSFS, 0, 'export', '', null) : -EINVAL;
  if (typeof desc === 'number') return desc;
  desc.exported = { may_turn: true };
  numbers.set(desc, Number(text));
  return 0;
}

function unexport_line(text: string): number {
  const desc = /^\d+$/.test(text) && holders.get(line_numbered(Number(text)) as Line);
  if (!desc || !numbers.has(desc)) return -EINVAL;
  put_line(desc);
  return 0;
}

function line_files(desc: Descriptor): Record<string, Published> {
  const { line } = desc;
  const while_held = (store: (text: string) => number) => (text: string) => (desc.is_put ? -ENODEV : store(text));
  const direction = {
    show: () => (line.is_output ? 'out\n' : 'in\n'),
    store: while_held((text) =>
      /^(in|out|low|high)$/.test(text)
        ? __gpiod_direction(desc, text === 'in' ? null : Number(text === 'high'), true, SYSFS)
        : -EINVAL,
    ),
  };
  return {
    ...(desc.exported?.may_turn && { direction }),
    value: {
      show: () => `${line.level ^ desc.inversion}\n`,
      store: while_held((text) => {
        if (!/^\d+$/.test(text)) return -EINVAL;
        if (line.is_output) __gpiod_set_value(desc, Number(text), false, SYSFS);
        return line.is_output ? 0 : -EPERM;
      }),
    },
    active_low: {
      show: () => `${desc.inversion}\n`,
      store: while_held((text) => {
        if (!/^\d+$/.test(text)) return -EINVAL;
        desc.flags = Number(text) ? desc.flags | ACTIVE_LOW : desc.flags & ~ACTIVE_LOW;
        return 0;
      }),
    },
  };
}

function constant(value: unknown): Published {
  return { show: () => `${value}\n` };
}
