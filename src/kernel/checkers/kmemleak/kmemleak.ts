// The leak checker. Linux scans memory for pointers, but here most pointers are in JavaScript variables. So it goes by
// ownership: what a module's code allocated and has not freed by the time the module is gone has leaked. That finds a
// leak at once, and whether or not a stale pointer to it survives.
import { EINVAL } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import type { Ptr } from 'linux/layout_types';
import type { ModuleOwner } from 'linux/module_owner';
import { pr_err } from 'linux/printk';
import { publish } from 'linux/publish';
import { format_track_frames, format_track_site, track_jiffies, track_trace } from '../../core/call-site';
import { type Allocation, alloc_hooks, listen } from '../../core/hooks';
import { on_module } from '../../core/module-notifier';
import { report } from '../../core/report';
import { hex_lines } from '../../lib/hexdump';
import { copy_out, linear_address } from '../../memory/access';
import { find_region } from '../../memory/region';

const DUMPED_BYTES = 32;

/** Each with the KUnit test that was running when it was made. */
const held = new Map<Allocation, string | null>();
const leaked = new Set<Allocation>();

let running_test: string | null = null;

/** A leak shows only at the unload, long after its test has ended, so the report must say which test that was. */
export function kmemleak_set_test(name: string | null): void {
  running_test = name;
}

listen(alloc_hooks, { allocated: kmemleak_alloc, disowned: kmemleak_free, freed: kmemleak_free });

function kmemleak_alloc(allocation: Allocation): void {
  if (allocation.allocated.owner) held.set(allocation, running_test);
}

function kmemleak_free(allocation: Allocation): void {
  if (!held.delete(allocation)) leaked.delete(allocation);
}

/** What `kmemleak_not_leak` calls. */
export function __kmemleak_not_leak(pointer: Ptr): void {
  const allocation = find_region(pointer)?.history;
  if (allocation) alloc_hooks.disowned?.(allocation);
}
EXPORT_SYMBOL(__kmemleak_not_leak);

on_module('gone', (module) => {
  const by_site = new Map<string, Allocation[]>();
  for (const [allocation, test] of held) {
    if (allocation.allocated.owner !== module) continue;
    held.delete(allocation);
    leaked.add(allocation);
    const site = format_track_site(allocation.allocated) + (test ? `, during KUnit test ${test}` : '');
    const others = by_site.get(site);
    if (others) others.push(allocation);
    else by_site.set(site, [allocation]);
  }
  for (const [site, allocations] of by_site) report_leaks(module, site, allocations);
});

/** One report for each line that leaks: its first object in full, and the sum. */
function report_leaks(module: ModuleOwner, site: string, allocations: Allocation[]): void {
  const [first] = allocations;
  const [title, ...lines] = describe(first);
  const count = allocations.length === 1 ? '1 object' : `${allocations.length} objects`;
  const total = allocations.reduce((sum, { size }) => sum + size, 0);
  report({
    kind: 'leak',
    title,
    trace: track_trace(first.allocated),
    bare: true,
    details() {
      for (const line of lines) pr_err('%s\n', line);
      const format = 'kmemleak: %s is gone, but never freed %s (%llu bytes) from %s() in %s\n';
      pr_err(format, module.name, count, total, first.allocator, site);
    },
  });
}

function describe({ address, size, allocated }: Allocation): string[] {
  const dumped = linear_address(address) ? Math.min(size, DUMPED_BYTES) : 0;
  const dump = hex_lines(copy_out(address, dumped)).map((line) => `    ${line}`);
  return [
    `unreferenced object 0x${address.toString(16).padStart(8, '0')} (size ${size}):`,
    `  comm "${allocated.comm}", pid ${allocated.pid}, jiffies ${track_jiffies(allocated)}`,
    ...(dumped ? [`  hex dump (first ${dumped} bytes):`, ...dump] : []),
    '  backtrace:',
    ...format_track_frames(allocated).map((frame) => `    ${frame}`),
  ];
}

publish('/sys/kernel/debug/kmemleak', {
  show: () =>
    [...leaked]
      .flatMap(describe)
      .map((line) => `${line}\n`)
      .join(''),
  store(command) {
    if (command === 'clear') leaked.clear();
    // The list is always up to date, so a scan has nothing to do.
    return command === 'clear' || command.startsWith('scan') ? 0 : -EINVAL;
  },
});
