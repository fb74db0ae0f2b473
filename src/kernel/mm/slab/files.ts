// The caches, as files: /proc/slabinfo, /sys/kernel/slab and debugfs. Counts are exact. Linux takes every object of a
// CPU's active slab to be in use, since it cannot look at another CPU's freelist.
import { EINVAL } from 'linux/errno';
import { type Listing, type Published, publish, type TextFile } from 'linux/publish';
import {
  SLAB_CACHE_DMA,
  SLAB_CONSISTENCY_CHECKS,
  SLAB_FAILSLAB,
  SLAB_HWCACHE_ALIGN,
  SLAB_POISON,
  SLAB_RECLAIM_ACCOUNT,
  SLAB_RED_ZONE,
  SLAB_STORE_USER,
  SLAB_TRACE,
  SLAB_TYPESAFE_BY_RCU,
} from 'linux/slab_types';
import { format_track_site, type Track } from '../../core/call-site';
import { sprintf } from '../../core/vsprintf';
import { hex } from '../../memory/region';
import { number_file, shown } from '../common/tunable';
import { type Cache, SLAB_KMALLOC, type Slab } from './cache';
import { cache_users } from './create';
import { validate_slab } from './debug';
import { free_objects, objects_in_use } from './freelist';
import { shrink_cache, slab_caches } from './registry';
import { all_kmalloc_caches } from './size-classes';

const SLABINFO_HEADER = `slabinfo - version: 2.1
# name            <active_objs> <num_objs> <objsize> <objperslab> <pagesperslab> \
: tunables <limit> <batchcount> <sharedfactor> : slabdata <active_slabs> <num_slabs> <sharedavail>
`;

publish('/proc/slabinfo', { show: () => SLABINFO_HEADER + all_caches().reverse().map(slabinfo).join('') });
publish('/sys/kernel/slab', directories(attributes));
publish('/sys/kernel/debug/slab', directories(debug_files));

function all_caches(): Cache[] {
  return [...new Set([...all_kmalloc_caches(), ...slab_caches.keys()])];
}

/** A directory for each cache, and a link for each other name that it has. */
function directories(files: (cache: Cache) => Record<string, Published>): Listing {
  return () =>
    Object.fromEntries<Published>([
      ...cache_users.map(({ name, cache }) => [file_name(name), { target: file_name(cache.name) }] as const),
      ...all_caches().map((cache) => [file_name(cache.name), () => files(cache)] as const),
    ]);
}

function file_name(name: string): string {
  return name.replaceAll('/', '!');
}

function slabinfo(cache: Cache): string {
  const { name, geometry, objects_per_slab, slabs } = cache;
  const objects = [sum(slabs, objects_in_use), sum(slabs, (slab) => slab.objects)];
  const format = '%-17s %6lu %6lu %6u %4u %4d : tunables    0    0    0 : slabdata %6lu %6lu      0\n';
  return sprintf(
    format,
    name,
    ...objects,
    geometry.size,
    objects_per_slab,
    1 << geometry.order,
    slabs.size,
    slabs.size,
  );
}

function attributes(cache: Cache): Record<string, Published> {
  const { geometry, slabs } = cache;
  const flag = (bit: number): TextFile => shown(() => (cache.flags & bit) !== 0);
  const names = (): number => cache_users.filter((user) => user.cache === cache).length;
  return {
    object_size: shown(() => geometry.object_size),
    slab_size: shown(() => geometry.size),
    align: shown(() => geometry.align),
    order: shown(() => geometry.order),
    objs_per_slab: shown(() => cache.objects_per_slab),
    ctor: { show: () => (cache.ctor ? sprintf('%pS\n', cache.ctor) : '') },
    aliases: shown(() => (cache.flags & SLAB_KMALLOC ? names() : names() - 1)),
    min_partial: number_file(cache, 'min_partial'),
    cpu_partial: number_file(cache, 'cpu_partial'),

    objects: shown(() => sum(slabs, objects_in_use)),
    total_objects: shown(() => sum(slabs, (slab) => slab.objects)),
    objects_partial: shown(() => sum(slabs, (slab) => (slab.list === cache.partial ? objects_in_use(slab) : 0))),
    slabs: shown(() => slabs.size),
    partial: shown(() => cache.partial.length),
    cpu_slabs: shown(() => sum(cache.cpus.values(), (cpu) => Number(cpu.slab !== null) + cpu.partial.length)),

    hwcache_align: flag(SLAB_HWCACHE_ALIGN),
    cache_dma: flag(SLAB_CACHE_DMA),
    reclaim_account: flag(SLAB_RECLAIM_ACCOUNT),
    destroy_by_rcu: flag(SLAB_TYPESAFE_BY_RCU),
    sanity_checks: flag(SLAB_CONSISTENCY_CHECKS),
    red_zone: flag(SLAB_RED_ZONE),
    poison: flag(SLAB_POISON),
    store_user: flag(SLAB_STORE_USER),
    trace: flag(SLAB_TRACE),
    failslab: { ...flag(SLAB_FAILSLAB), store: (text) => mark_for_failslab(cache, text) },

    shrink: action(() => shrink_cache(cache)),
    validate: action(() => {
      if (CONFIG_SLUB_DEBUG) for (const slab of slabs) validate_slab(slab);
    }),
  };
}

function mark_for_failslab(cache: Cache, text: string): number {
  if (text !== '0' && text !== '1') return -EINVAL;
  cache.flags = text === '1' ? cache.flags | SLAB_FAILSLAB : cache.flags & ~SLAB_FAILSLAB;
  return 0;
}

/** A file that does something when 1 is written to it. */
function action(act: () => void): TextFile {
  return {
    show: () => '',
    store(text) {
      if (text !== '1') return -EINVAL;
      act();
      return 0;
    },
  };
}

function debug_files(cache: Cache): Record<string, Published> {
  const map = {
    show: () =>
      [...cache.slabs]
        .sort((a, b) => a.start - b.start)
        .map(map_row)
        .join(''),
  };
  if (!cache.checked) return { map };
  const lives = () => [...cache.slabs].flatMap(({ history }) => history.filter((life) => life !== undefined));
  return {
    map,
    alloc_traces: { show: () => count_sites(lives().flatMap(({ allocated, freed }) => (freed ? [] : [allocated]))) },
    free_traces: { show: () => count_sites(lives().flatMap(({ freed }) => freed ?? [])) },
  };
}

/** A slab's address, its list, and a letter for each object: `#` in use, `.` free, `q` freed but held back. */
function map_row(slab: Slab): string {
  const free = free_objects(slab);
  const letters = Array.from({ length: slab.objects }, (_, index) => {
    if (free.has(slab.object_at(index))) return '.';
    const life = slab.history[index];
    return !slab.cache.checked || (life && !life.freed) ? '#' : 'q';
  });
  return `${hex(slab.start)} ${place_of(slab)} ${letters.join('')}\n`;
}

function place_of({ cache, list, active_on }: Slab): string {
  if (active_on) return `cpu${active_on.cpu}`;
  const holder = [...cache.cpus.values()].find(({ partial }) => partial === list);
  if (holder) return `cpu${holder.cpu}-partial`;
  return list ? 'partial' : 'full';
}

function count_sites(tracks: Track[]): string {
  const counts = new Map<string, number>();
  for (const site of tracks.map(format_track_site)) counts.set(site, (counts.get(site) ?? 0) + 1);
  const rows = [...counts].sort(([, a], [, b]) => b - a).map(([site, count]) => sprintf('%7ld %s\n', count, site));
  return rows.join('') || 'No data\n';
}

function sum<T>(items: Iterable<T>, measure: (item: T) => number): number {
  let total = 0;
  for (const item of items) total += measure(item);
  return total;
}
