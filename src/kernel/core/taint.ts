// Taints record, for good, that something happened which makes later reports less trustworthy. Each is a bit of
// /proc/sys/kernel/tainted and a letter in the header of every report.
import { EXPORT_SYMBOL } from 'linux/export';

/** By bit number. */
const LETTERS = 'PFSRMBUDAWCIOELKXTN';

export let tainted_mask = 0;

/** Sets one of the `TAINT_` flags. */
export function add_taint(flag: number): void {
  tainted_mask |= 1 << flag;
}
EXPORT_SYMBOL(add_taint);

/** Whether one of the `TAINT_` flags is set. */
export function test_taint(flag: number): boolean {
  return (tainted_mask & (1 << flag)) !== 0;
}
EXPORT_SYMBOL(test_taint);

export function print_tainted(): string {
  if (!tainted_mask) return 'Not tainted';
  const columns = [...LETTERS].map((letter, flag) => (test_taint(flag) ? letter : flag === 0 ? 'G' : ' '));
  return `Tainted: ${columns.join('')}`;
}

/** The letters of the flags in a mask, as /proc/modules shows them. */
export function taint_letters(mask: number): string {
  return [...LETTERS].filter((_, flag) => mask & (1 << flag)).join('');
}
