// SLUB's reports: what is wrong with which cache, the object's history and bytes, the call trace, and the repair.
import { PAGE_SIZE } from 'asm/page';
import { pr_err } from 'linux/printk';
import { TAINT_BAD_PAGE } from 'linux/taint';
import { format_track_frames, format_track_site, type Track, track_jiffies } from '../../core/call-site';
import { now } from '../../core/clock';
import { type Report, report } from '../../core/report';
import { print_tainted } from '../../core/taint';
import { hex_lines } from '../../lib/hexdump';
import { bytes_at } from '../../memory/memory';
import { hex } from '../../memory/region';
import type { Cache, Slab } from './cache';
import { next_free, objects_in_use } from './freelist';

const LONGEST_GUARD_DUMP = 64;

/** `repairs` become the `FIX` lines. */
export function slab_bug(cache: Cache, problem: string, details: () => void, ...repairs: string[]): void {
  report(slab_report(cache, problem, details, repairs));
}

/** The same for damage to one object, which KASAN may have reported as it was done. */
export function object_bug(
  slab: Slab,
  object: number,
  problem: string,
  details: () => void,
  ...repairs: string[]
): void {
  report({ ...slab_report(slab.cache, problem, details, repairs), about: slab.history[slab.index_of(object)] });
}

function slab_report(cache: Cache, problem: string, details: () => void, repairs: string[]): Report {
  return {
    kind: 'bug',
    opening: '='.repeat(77),
    title: `BUG ${cache.name} (${print_tainted().trimEnd()}): ${problem}`,
    taint: TAINT_BAD_PAGE,
    details() {
      pr_err('%s\n\n', '-'.repeat(77));
      details();
    },
    epilogue() {
      for (const repair of repairs) pr_err('FIX %s: %s\n', cache.name, repair);
    },
  };
}

/** A chain of free objects leads to `pointer`, which is no free object. The caller drops the rest of the chain. */
export function report_broken_chain(slab: Slab, pointer: number): void {
  const details = (): void => {
    const cause = slab.has_object(pointer) ? 'an object was freed twice' : 'a free object was written to';
    pr_err('The freelist leads to 0x%s: %s\n', hex(pointer >>> 0), cause);
    if (!slab.cache.checked) pr_err('To find out where, boot with slab_debug=FZPU or build with CONFIG_KASAN\n');
    print_slab(slab);
  };
  slab_bug(slab.cache, 'Freechain corrupt', details, 'Isolate corrupted freechain');
}

export function report_wrong_cache(cache: Cache, slab: Slab, object: number): void {
  report({
    kind: 'warning',
    title: `cache_from_obj: Wrong slab cache. ${cache.name} but object is from ${slab.cache.name}`,
    details: () => print_history(slab, object),
  });
}

export function print_object(slab: Slab, object: number): void {
  const { left_pad, object_size, inuse, pointer_offset, size } = slab.cache.geometry;
  print_history(slab, object);
  print_slab(slab);
  const pointer = hex(next_free(slab.cache, object) >>> 0);
  pr_err('Object 0x%s @offset=%d fp=0x%s\n\n', hex(object), object - slab.start, pointer);

  const before = Math.min(left_pad, LONGEST_GUARD_DUMP);
  const padding = Math.max(inuse, pointer_offset + 8);
  print_section('Redzone  ', object - before, before);
  print_section('Object   ', object, Math.min(object_size, PAGE_SIZE));
  print_section('Redzone  ', object + object_size, inuse - object_size);
  print_section('Padding  ', object + padding, Math.min(size - left_pad - padding, LONGEST_GUARD_DUMP));
}

export function print_history(slab: Slab, object: number): void {
  const history = slab.history[slab.index_of(object)];
  if (history) print_track('Allocated', history.allocated);
  if (history?.freed) print_track('Freed', history.freed);
}

export function print_slab(slab: Slab): void {
  const freelist = hex((slab.active_on?.freelist || slab.freelist) >>> 0);
  pr_err('Slab 0x%s objects=%d used=%d fp=0x%s\n', hex(slab.start), slab.objects, objects_in_use(slab), freelist);
}

function print_track(verb: string, track: Track): void {
  const age = track_jiffies({ time: now() }) - track_jiffies(track);
  pr_err('%s in %s age=%d cpu=%d pid=%d\n', verb, format_track_site(track), age, track.cpu, track.pid);
  for (const frame of format_track_frames(track)) pr_err(' %s\n', frame);
}

function print_section(label: string, address: number, length: number): void {
  hex_lines(bytes_at(address, length)).forEach((line, index) => {
    pr_err('%s%s: %s\n', label, hex(address + index * 16), line);
  });
}
