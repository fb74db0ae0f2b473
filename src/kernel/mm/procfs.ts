// The state of memory as a whole, in Linux's formats: /proc/meminfo, buddyinfo, zoneinfo, vmallocinfo and sys/vm.
import { PAGE_SIZE } from 'asm/page';
import { EINVAL } from 'linux/errno';
import { GFP_KERNEL } from 'linux/gfp_types';
import { publish } from 'linux/publish';
import { SLAB_RECLAIM_ACCOUNT } from 'linux/slab_types';
import { format_track_site } from '../core/call-site';
import { sprintf } from '../core/vsprintf';
import { VMALLOC_END, VMALLOC_START } from '../memory/memory-map.h';
import { hex } from '../memory/region';
import { shown } from './common/tunable';
import { frames_used } from './page/allocate';
import { FRAMES } from './page/frames';
import { FOR_PERCPU, FOR_SLAB, FOR_VMALLOC } from './page/frames.h';
import { reclaim } from './page/reclaim';
import { min_free_kbytes, nr_free_pages, type Zone, zones } from './page/zone';
import { slab_caches } from './slab/registry';
import { type VmArea, vm_areas } from './vmalloc/vm-area';

publish('/proc/meminfo', { show: meminfo });
publish('/proc/buddyinfo', { show: () => zones.map(buddyinfo).join('') });
publish('/proc/zoneinfo', { show: () => zones.map(zoneinfo).join('') });
publish('/proc/vmallocinfo', { show: () => vm_areas.live.map(vmallocinfo).join('') });
publish('/proc/sys/vm', () => ({ min_free_kbytes: shown(() => min_free_kbytes), drop_caches: { store: drop_caches } }));

function meminfo(): string {
  const reclaimable = reclaimable_slab_pages();
  const reserve = zones.reduce((sum, zone) => sum + zone.watermark.high, 0);
  const pages = {
    MemTotal: FRAMES,
    MemFree: nr_free_pages(),
    MemAvailable: Math.max(nr_free_pages() - reserve + (reclaimable >> 1), 0),
    Buffers: 0,
    Cached: 0,
    SwapTotal: 0,
    SwapFree: 0,
    KReclaimable: reclaimable,
    Slab: frames_used[FOR_SLAB],
    SReclaimable: reclaimable,
    SUnreclaim: frames_used[FOR_SLAB] - reclaimable,
    VmallocTotal: (VMALLOC_END - VMALLOC_START) / PAGE_SIZE,
    VmallocUsed: frames_used[FOR_VMALLOC],
    Percpu: frames_used[FOR_PERCPU],
  };
  return Object.entries(pages)
    .map(([name, count]) => sprintf('%-16s%8lu kB\n', `${name}:`, count * 4))
    .join('');
}

function reclaimable_slab_pages(): number {
  const caches = [...slab_caches.keys()].filter(({ flags }) => flags & SLAB_RECLAIM_ACCOUNT);
  return caches.flatMap(({ slabs }) => [...slabs]).reduce((sum, { order }) => sum + (1 << order), 0);
}

function buddyinfo({ name, free_blocks }: Zone): string {
  return sprintf('Node 0, zone %8s %s\n', name, free_blocks.map((count) => sprintf('%6lu ', count)).join(''));
}

function zoneinfo({ name, free_pages, pages, watermark }: Zone): string {
  const rows = Object.entries({ ...watermark, spanned: pages, present: pages, managed: pages });
  const lines = rows.map(([label, count]) => sprintf('        %-8s %lu\n', label, count));
  return sprintf('Node 0, zone %8s\n  pages free     %lu\n%s', name, free_pages, lines.join(''));
}

function vmallocinfo({ start, end, created, pages, kind }: VmArea): string {
  const site = format_track_site(created);
  return sprintf('0x%s-0x%s %7ld %s pages=%d %s\n', hex(start), hex(end), end - start, site, pages, kind);
}

/** 1 is the page cache, which this kernel lacks; 2 is the slab objects that shrinkers can free; 3 is both. */
function drop_caches(text: string): number {
  if (!/^[1-3]$/.test(text)) return -EINVAL;
  if (Number(text) & 2) reclaim(GFP_KERNEL, 'all', () => false);
  return 0;
}
