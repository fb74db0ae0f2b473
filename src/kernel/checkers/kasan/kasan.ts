// KASAN checks each access against the shadow, and reports in Linux's form. Linux reports only the first bug of a boot;
// here each kind of bug is reported once for each line that commits it, and every time with `kasan_multi_shot`.
import { offset_in_page, PAGE_SIZE } from 'asm/page';
import { __setup } from 'linux/init';
import { pr_err } from 'linux/printk';
import { TAINT_BAD_PAGE } from 'linux/taint';
import { format_track_frames, type Track } from '../../core/call-site';
import { this_task } from '../../core/context';
import { access_hooks, alloc_hooks, type Direction, listen } from '../../core/hooks';
import { first_time_at } from '../../core/once';
import { report } from '../../core/report';
import { format_site, type StackTrace, stack_trace_save } from '../../core/stacktrace';
import { sprintf } from '../../core/vsprintf';
import { linear_address, locate, run_length } from '../../memory/access';
import type { Access } from '../../memory/fault';
import { is_linear } from '../../memory/memory';
import { GRANULE, RAM_START } from '../../memory/memory-map.h';
import { is_vmalloc_addr, translate } from '../../memory/page-table';
import { describe_address, find_region, hex, type Region } from '../../memory/region';
import { CODES, first_poisoned, shadow_of } from './shadow';

const RULE = '='.repeat(66);
const GRANULES_PER_ROW = 16;
const ROW_BYTES = GRANULES_PER_ROW * GRANULE;
const ROWS_AROUND = 2;

let multi_shot = false;

__setup('kasan_multi_shot', () => {
  multi_shot = true;
  return 1;
});

listen(access_hooks, { access: check_access });
listen(alloc_hooks, { bad_free: kasan_report_free });

function check_access(address: number, size: number, direction: Direction, linear: number, field?: string): void {
  if (!linear || first_poisoned(linear, size)) check_by_pages({ address, size, direction, field });
}

/** An address that is not mapped is left to the page fault, unless it is in vmalloc space. */
function check_by_pages(access: Access): void {
  for (let start = access.address, left = access.size, length = 0; left > 0; start += length, left -= length) {
    length = run_length(start, left);
    const linear = linear_address(start);
    const poisoned = linear && first_poisoned(linear, length);
    if (poisoned) kasan_report_access(access, start + poisoned - linear);
    else if (!linear && is_vmalloc_addr(start) && Number.isInteger(start)) kasan_report_access(access, start);
    if (poisoned || !linear) return;
  }
}

/** Reports an access whose first forbidden byte is at `bad`. */
function kasan_report_access({ address, size, direction, field }: Access, bad: number): void {
  const lines = [`${direction} of size ${size} at addr ${hex(address)} by task ${this_task.comm}/${this_task.pid}`];
  if (field) lines.push(`The access is to ${field}`);
  kasan_report(bug_type(bad), bad, lines, stack_trace_save(undefined, locate));
}

/** Reports a call that frees what is not allocated. `advice` says what would have been right. */
function kasan_report_free(bug: 'double-free' | 'invalid-free', address: number, advice: string): void {
  const lines = [`Free of addr ${hex(address)} by task ${this_task.comm}/${this_task.pid}`, advice];
  kasan_report(bug, address, lines, stack_trace_save(undefined, kasan_report_free));
}

function bug_type(address: number): string {
  const region = find_region(address);
  if (region?.kind === 'percpu') return region.history?.freed ? 'percpu-use-after-free' : 'percpu-out-of-bounds';
  if (is_vmalloc_addr(address)) return 'vmalloc-out-of-bounds';
  if (address < RAM_START) return suspect(address)?.live === false ? 'use-after-free' : 'global-out-of-bounds';
  const code = shadow_of(address);
  if (code === CODES['freed object']) return 'slab-use-after-free';
  return code === CODES['free page'] && !suspect(address)?.live ? 'use-after-free' : 'slab-out-of-bounds';
}

/** A block of whole pages has no red zone, so an access to a free page that nobody had has run over from beside it. */
function suspect(address: number): Region | undefined {
  const region = find_region(address);
  if (region?.kind !== 'pages' || region.live || region.history) return region;
  const beside = find_region(offset_in_page(address) < PAGE_SIZE / 2 ? region.start - 1 : region.start + PAGE_SIZE);
  return beside?.kind === 'pages' && beside.live ? beside : region;
}

function kasan_report(bug: string, address: number, lines: string[], trace: StackTrace): void {
  if (!first_time_at(trace, bug) && !multi_shot) return;
  report({
    kind: 'bug',
    opening: RULE,
    title: `BUG: KASAN: ${bug} in ${format_site(trace)}`,
    trace,
    about: multi_shot ? undefined : suspect(address)?.history,
    taint: TAINT_BAD_PAGE,
    details: () => pr_err('%s\n\n', lines.join('\n')),
    epilogue() {
      print_region(address);
      if (Number.isInteger(address) && (is_linear(address) || is_vmalloc_addr(address))) print_shadow(address);
      pr_err('%s\n', RULE);
    },
  });
}

function print_region(address: number): void {
  const region = suspect(address);
  if (!region) return;
  print_track('Allocated', region.history?.allocated);
  print_track('Freed', region.history?.freed);
  pr_err('\n%s\n', describe_address('The buggy address', address, region).join('\n'));
}

function print_track(verb: string, track: Track | undefined): void {
  if (!track) return;
  pr_err('\n%s by task %d:\n', verb, track.pid);
  for (const frame of format_track_frames(track)) pr_err(' %s\n', frame);
}

function print_shadow(address: number): void {
  pr_err('\nMemory state around the buggy address:\n');
  const guilty = address - (address % ROW_BYTES);
  for (let row = guilty - ROWS_AROUND * ROW_BYTES; row <= guilty + ROWS_AROUND * ROW_BYTES; row += ROW_BYTES) {
    const label = `${row === guilty ? '>' : ' '}${hex(row)}: `;
    const codes = Array.from({ length: GRANULES_PER_ROW }, (_, i) => sprintf('%02x', code_at(row + i * GRANULE)));
    pr_err('%s%s\n', label, codes.join(' '));
    if (row === guilty) pr_err('%*s\n', label.length + 3 * Math.floor((address - row) / GRANULE) + 1, '^');
  }
}

function code_at(address: number): number {
  if (!is_vmalloc_addr(address)) return is_linear(address) ? shadow_of(address) : CODES['free page'];
  const linear = translate(address);
  return linear ? shadow_of(linear) : CODES['vmalloc slack'];
}
