// The log. A message becomes one record for each of its lines, and the host keeps them, so that they outlive a panic.
// A line with no newline is held back for KERN_CONT to add to, until any other message or a task switch ends it.
import { EXPORT_SYMBOL } from 'linux/export';
import { __setup } from 'linux/init';
import { KERN_DEBUG } from 'linux/kern_levels';
import type { LogRecord } from '../../formats/boot-protocol';
import { now, spend } from './clock';
import { host } from './host.h';
import { sprintf } from './vsprintf';

const DEFAULT_LEVEL = 4;
const LONGEST_LINE = 1024;
/** Nanoseconds. A console is slow, which is also why a loop that only prints is soon found to be stuck. */
const LINE_COST = 100_000;

let unfinished: LogRecord | null = null;
let transcript: string[] | null = null;
let dynamic_debug = false;

__setup('dyndbg', () => {
  dynamic_debug = true;
  return 1;
});

/** Logs a message, at the `KERN_` level that its format starts with. Returns the length of the text. */
export function printk(format: string, ...args: unknown[]): number {
  const marker = format[0] === '\x01' ? format[1] : undefined;
  const text = sprintf(marker ? format.slice(2) : format, ...args);
  if (marker !== 'c') printk_flush();
  const level = unfinished?.level ?? (marker && marker !== 'c' ? Number(marker) : DEFAULT_LEVEL);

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

/** What `pr_debug` calls in code compiled without `-DDEBUG`: it logs only if the kernel was booted with `dyndbg`. */
export function __dynamic_pr_debug(format: string, ...args: unknown[]): void {
  if (dynamic_debug) printk(KERN_DEBUG + format, ...args);
}
EXPORT_SYMBOL(__dynamic_pr_debug);

export function printk_flush(): void {
  if (!unfinished) return;
  transcript?.push(unfinished.text);
  host.log(unfinished);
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

function append(level: number, text: string): void {
  unfinished ??= { level, time: now(), text: '' };
  unfinished.text = (unfinished.text + text).slice(0, LONGEST_LINE);
}
