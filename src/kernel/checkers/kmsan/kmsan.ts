// KMSAN reports the use of bytes that nothing has written since they were allocated. Linux follows such a value through
// registers until it decides something. Here a loaded value is a JavaScript number, so the load itself is the use.
import { pr_err } from 'linux/printk';
import { TAINT_BAD_PAGE } from 'linux/taint';
import { format_track_frames } from '../../core/call-site';
import { access_hooks, listen } from '../../core/hooks';
import { first_time_at } from '../../core/once';
import { report } from '../../core/report';
import { format_site, stack_trace_save } from '../../core/stacktrace';
import { describe_address, find_region, hex } from '../../memory/region';
import { mark_unwritten, mark_written, unwritten_parts, written_length } from './shadow';
import { name_byte, note_copy, origin_of } from './whereabouts';

const RULE = '='.repeat(53);

const ADVICE = {
  'uninit-value': 'Write it before it is read, or allocate it zeroed, as kzalloc() does.',
  'kernel-infoleak':
    'User space would see what the memory held before. Call memset() on all of it first, or copy only what was written.',
};

listen(access_hooks, {
  loaded: check_load,
  exposed: check_exposure,
  stored: mark_written,
  recycled: mark_unwritten,
  copied: carry_state,
});

function check_load(address: number, size: number, field?: string): void {
  if (written_length(address, size) < size) kmsan_report('uninit-value', address, size, field);
}

function check_exposure(address: number, size: number): void {
  if (written_length(address, size) < size) kmsan_report('kernel-infoleak', address, size);
}

function carry_state(destination: number, source: number, size: number): void {
  const parts = unwritten_parts(source, size);
  mark_written(destination, size);
  for (const [start, end] of parts) mark_unwritten(destination + start, end - start);
  if (parts.length > 0) note_copy(destination, source, size);
}

function kmsan_report(bug: keyof typeof ADVICE, address: number, size: number, field?: string): void {
  const [[start, end]] = unwritten_parts(address, size);
  const region = find_region(address + start);
  // A use out of bounds or after the free is another bug, and KASAN's to report.
  if (!region?.live || address < region.start || address + start >= region.start + region.size) return;
  if (CONFIG_KASAN && address + size > region.start + region.size) return;
  // One mistake gives one report, however often the bytes are used.
  mark_written(address, size);
  const trace = stack_trace_save(undefined, kmsan_report);
  if (!first_time_at(trace, bug)) return;

  const origin = origin_of(address + start, region);
  const name = field ?? (name_byte(address + start, region) || name_byte(origin.address, origin.region));
  const which = end - start === 1 ? `Byte ${start} of ${size} is` : `Bytes ${start}-${end - 1} of ${size} are`;
  report({
    kind: 'bug',
    about: region.history,
    opening: RULE,
    title: `BUG: KMSAN: ${bug} in ${format_site(trace)}`,
    trace,
    taint: TAINT_BAD_PAGE,
    details() {
      pr_err('%s uninitialized\n', which);
      if (name) pr_err('Nothing has written %s\n', name);
      pr_err('Memory access of size %llu starts at %s\n\n', size, hex(address));
    },
    epilogue() {
      const { history } = origin.region;
      if (history) pr_err('\nUninit was created at:\n');
      for (const frame of history ? format_track_frames(history.allocated) : []) pr_err(' %s\n', frame);
      if (origin.region !== region) pr_err('\nIt was copied here from %s.\n', hex(origin.address));
      pr_err('\n%s\n', describe_address('The buggy address', address + start, region).join('\n'));
      pr_err('%s\n%s\n', ADVICE[bug], RULE);
    },
  });
}
