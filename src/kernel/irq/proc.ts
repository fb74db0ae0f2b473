// /proc/interrupts: how often each line that has a handler has been taken, on each CPU.
import { publish } from 'linux/publish';
import { online_cpus } from '../core/cpus';
import { sprintf } from '../core/vsprintf';
import { lines } from './manage';

publish('/proc/interrupts', {
  show() {
    const header = `${' '.repeat(11)}${online_cpus.map((cpu) => sprintf('CPU%-8d', cpu)).join('')}\n`;
    const rows = [...lines]
      .sort(([a], [b]) => a - b)
      .map(([irq, { counts, actions }]) => {
        const columns = online_cpus.map((cpu) => sprintf('%10u ', counts[cpu] ?? 0)).join('');
        return sprintf('%3d: %s   tkemu  %s\n', irq, columns, actions.map(({ name }) => name).join(', '));
      });
    return header + rows.join('');
  },
});
