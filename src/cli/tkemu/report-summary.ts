// On a terminal, a report ends as a compiler's error does: with the guilty line, the lines that bear on it, and the fix.
// All of that is read from the report's text, so it works for any kernel, and the log itself keeps Linux's form.

import type { KernelReport } from '../../emulator/index.ts';
import { findSource, sourceRoots } from '../../emulator/machine/sources.ts';
import { type Diagnostic, error, type Location } from '../../ground/diagnostic.ts';

/** `function (file:line) [module]`. */
const FRAME = /\S+ \(([^()]+\.ts):(\d+)\)(?: \[(\w+)\])?/;
const MOST_NOTES = 4;

/** What the words that lead to a line come to. */
const LABELS: [RegExp, string][] = [
  [/^(backtrace|Allocated|unreferenced)/i, 'allocated here'],
  [/^Freed/, 'freed here'],
  [/^(It was set up|Initialised)/, 'set up here'],
  [/^Activated/, 'started here'],
  [/^(#\d+: )?\((.*)\), at/, '$2 is taken here'],
  [/^(read-write|read|write|free).* by (.*?)( on cpu \d+)?:?$/, 'the other $1 is here, in $2'],
];

/** By title. A report that none of these fits says what to do in its own lines. */
const FIXES: [RegExp, string][] = [
  [
    /use-after-free|Poison overwritten|non-canonical address 0x\w*6b6b/,
    'free it only after its last use, and first stop whatever else can reach it',
  ],
  [/double-free|already free/, 'free it in one place only, and set the pointer to NULL there'],
  [/invalid-free/, 'free the very pointer that was allocated, with the function that goes with its allocator'],
  [/KASAN: .*out-of-bounds|Redzone overwritten/, 'compare the index or length with the size that was allocated'],
  [
    /NULL pointer dereference/,
    'check the pointer before this line; an allocation may have failed, or it may not be set yet',
  ],
  [/page fault for address: f{13}/, 'this is an error pointer: test it with IS_ERR(), and not against NULL'],
  [/^unreferenced object/, 'free it on every path out, the error paths and the exit function included'],
  [
    /sleeping function called|scheduling while atomic/,
    'move the call out of the atomic section, allocate with GFP_ATOMIC, or leave it to a work item',
  ],
  [/circular locking|spinlock lockup/, 'take these locks in the same order everywhere'],
  [
    /recursive locking|spinlock recursion/,
    'do not take a lock that the caller holds; give the inner function a form that expects it held',
  ],
  [
    /inconsistent lock state|irq lock inversion|IRQ-safe/,
    'take a lock that an interrupt or a timer also takes with spin_lock_irqsave() or spin_lock_bh()',
  ],
  [
    /lock held when returning|still has locks held|workqueue leaked/,
    'unlock on every path out, the error paths included',
  ],
  [/bad unlock balance/, 'unlock only on the paths that have taken the lock'],
  [/suspicious RCU/, 'put rcu_read_lock() and rcu_read_unlock() around the use'],
  [/^ODEBUG: (free|init) active/, 'stop it first, with timer_shutdown_sync() or cancel_work_sync()'],
  [
    /blocked for more than/,
    'see that something wakes it on every path, and that it tests its condition after it sets its state',
  ],
  [/^refcount_t/, 'take a reference for each holder, and drop each exactly once'],
  [/^list_(add|del)/, 'add an entry to one list at a time, delete it once, and hold a lock around both'],
];
/** A line of a report that tells what to do. */
const ADVICE = /^(?:.*?[.:] )?((?:Await|Call|Check|Hold|Make it|Multiply|Put|Take|Use|Wait|Write)\b.*)/m;

/** Nothing, if the report names no line of a module. */
export function summaryOf({ title, text, site, trace }: KernelReport): Diagnostic | undefined {
  const mentioned = mentions(text, site?.module);
  const guilty = site ?? mentioned[0];
  if (!guilty) return undefined;
  const callee = trace[trace.findIndex((frame) => frame.file === guilty.file && frame.line === guilty.line) - 1];
  const key = ({ file, line }: Location): string => `${file}:${line}`;
  const seen = new Set([key(guilty)]);
  const related = mentioned.filter((one) => one.label && !seen.has(key(one)) && seen.add(key(one)));
  return error(title.replace(/^(BUG|WARNING|INFO): /, '').replace(new RegExp(` (in|at) ${FRAME.source}$`), ''), {
    location: inSource(guilty, callee?.function),
    notes: related.slice(0, MOST_NOTES).map((one) => ({ message: one.label, location: inSource(one) })),
    fix:
      /^Fix: (.*?\.)$/ms.exec(text)?.[1] ??
      FIXES.find(([pattern]) => pattern.test(title))?.[1] ??
      ADVICE.exec(text.replace(title, ''))?.[1],
  });
}

interface Mention extends Location {
  module: string | undefined;
  label: string;
}

/** The first line of a module's own in each trace and sentence. `usual` is the module of one that names none. */
function mentions(text: string, usual: string | undefined): Mention[] {
  const found: Mention[] = [];
  let heading: string | undefined = '';
  for (const line of text.split('\n')) {
    const frame = FRAME.exec(line);
    const before = line.slice(0, frame?.index).trim();
    if (before) heading = before;
    const [, file = '', number, module] = frame ?? [];
    if (heading === undefined || !frame || file.startsWith('src/kernel/')) continue;
    found.push({ file, line: Number(number), module: module ?? usual, label: labelOf(heading) });
    heading = undefined;
  }
  return found;
}

function labelOf(heading: string): string {
  const [pattern, label] = LABELS.find(([one]) => one.test(heading)) ?? [];
  if (pattern && label) return (pattern.exec(heading)?.[0] ?? '').replace(pattern, label);
  return /^(Call Trace|RIP):/.test(heading) ? '' : heading.replace(/[,:]?( at| in)?:?$/, '');
}

const roots = new Map<string | undefined, string[]>();

/** The caret is under the call of `callee`, if the line has one. The preprocessor moves columns, so they only choose between several. */
function inSource({ file, line = 1, column, module }: Location & { module?: string }, callee?: string): Location {
  if (!roots.has(module)) roots.set(module, sourceRoots(module));
  const source = findSource(file, roots.get(module) as string[]);
  const lineText = source?.text.split('\n')[line - 1];
  if (!source || lineText === undefined) return { file, line };
  const calls = [...lineText.matchAll(/[\w$]+(?=\()/g)].filter(([name]) => name === callee);
  const call = calls.findLast(({ index }) => index < (column ?? 0)) ?? calls[0];
  const start = call?.index ?? lineText.search(/\S/);
  const length = call?.[0].length ?? lineText.trimEnd().length - start;
  return { file: source.path, line, column: start + 1, length, lineText };
}
