// The log. A message becomes one record for each of its lines, and the host keeps them, so that they outlive a panic.
// A line with no newline is held back for KERN_CONT to add to, until any other message or a task switch ends it.
import { EINVAL } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { __setup } from 'linux/init';
import { KERN_DEBUG } from 'linux/kern_levels';
import { publish } from 'linux/publish';
import type { LogRecord } from '../../formats/boot-protocol';
import { SITE_MARK } from '../../formats/debug-sites.h';
import { now, spend } from './clock';
import { host } from './host.h';
import { sprintf } from './vsprintf';

const LONGEST_LINE = 1024;
/** Nanoseconds. A console is slow, which is also why a loop that only prints is soon found to be stuck. */
const LINE_COST = 100_000;

let unfinished: LogRecord | null = null;
let transcript: string[] | null = null;
let dynamic_debug = false;
let debug_filter: DebugFilter | null = null;
/** The console shows what is below the first, and a message with no level has the second. The last two are only kept. */
const levels = [7, 4, 1, 7];

/** The prefix for a debug call that is on, null for one that is off, and undefined for one that it does not know. */
type DebugFilter = (module: string, key: string) => string | null | undefined;

publish('/proc/sys/kernel/printk', {
  show: () => `${levels.join('\t')}\n`,
  store(text) {
    const words = text.trim().split(/\s+/).slice(0, levels.length);
    if (!words.every((word, index) => (index === 1 ? /^[0-7]$/ : /^-?\d{1,9}$/).test(word))) return -EINVAL;
    levels.splice(0, words.length, ...words.map(Number));
    return 0;
  },
});

__setup('loglevel', (value) => /^\d{1,9}$/.test(value) && set_console_level(Number(value)));
__setup('quiet', () => set_console_level(4));
__setup('debug', () => set_console_level(10));

__setup('dyndbg', () => {
  dynamic_debug = true;
  return 1;
});

/** Logs a message, at the `KERN_` level that its format starts with. Returns the length of the text. */
export function printk(format: string, ...args: unknown[]): number {
  const marker = format[0] === '\x01' ? format[1] : undefined;
  const text = sprintf(marker ? format.slice(2) : format, ...args);
  if (marker !== 'c') printk_flush();
  const level = unfinished?.level ?? (marker && marker !== 'c' ? Number(marker) : levels[1]);

  const lines = text.split('\n');
  const rest = lines.pop();
  for (const line of lines) {
    append(level, line);
    printk_flush();
  }
  if (rest) append(level, rest);
  return text.length;
}
EXPORT_SYMBOL(printk);

export function set_debug_filter(filter: DebugFilter): void {
  debug_filter = filter;
}

/** What `pr_debug` calls. A call that the compiler has not marked logs only if the kernel was booted with `dyndbg`. */
export function __dynamic_pr_debug(format: string, ...args: unknown[]): void {
  const [start, site = '', ...rest] = format.split(SITE_MARK);
  const blank = site.indexOf(' ');
  const prefix = site ? debug_filter?.(site.slice(0, blank), site.slice(blank + 1)) : undefined;
  if (prefix === undefined ? !dynamic_debug : prefix === null) return;
  printk(`${KERN_DEBUG}%s${start}${rest.join(SITE_MARK)}`, prefix ?? '', ...args);
}
EXPORT_SYMBOL(__dynamic_pr_debug);

export function printk_flush(): void {
  if (!unfinished) return;
  transcript?.push(unfinished.text);
  // Whatever the level, a report that decides the exit status must be seen.
  host.log(unfinished, unfinished.level < (transcript ? Math.max(levels[0], 7) : levels[0]));
  unfinished = null;
  spend(LINE_COST);
}

/** Returns the lines that `print` logs. */
export function transcribe(print: () => void): string {
  printk_flush();
  const outer = transcript;
  const lines: string[] = [];
  transcript = lines;
  try {
    print();
    printk_flush();
  } finally {
    transcript = outer;
  }
  return lines.join('\n');
}

function set_console_level(level: number): boolean {
  levels[0] = level;
  return true;
}

function append(level: number, text: string): void {
  unfinished ??= { level, time: now(), text: '' };
  unfinished.text = (unfinished.text + text).slice(0, LONGEST_LINE);
}
