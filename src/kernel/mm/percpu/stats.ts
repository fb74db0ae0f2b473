// The allocator's state in debugfs: percpu_stats in Linux's format, and percpu_map, which the shell's `percpumap` draws.
import { PAGE_SIZE } from 'asm/page';
import { publish } from 'linux/publish';
import { sprintf } from '../../core/vsprintf';
import { hex } from '../../memory/region';
import { alloc_counts } from './alloc';
import { BLOCK_GRAINS, GRAIN } from './area-map';
import { chunk_counts } from './balance';
import { all_chunks, type Chunk, FIRST_PAGES, UNIT_SIZE } from './chunk';
import { filed_chunks, spare_pages } from './slots';

const RULE = '-'.repeat(40);
const HEADINGS: Partial<Record<Chunk['kind'], string>> = { reserved: ' <- Reserved Chunk', first: ' <- First Chunk' };
const CELLS_PER_PAGE = 4;
const CELL_GRAINS = BLOCK_GRAINS / CELLS_PER_PAGE;

publish('/sys/kernel/debug/percpu_stats', { show: percpu_stats });
publish('/sys/kernel/debug/percpu_map', { show: () => all_chunks().map(chunk_picture).join('') });

function percpu_stats(): string {
  const { allocated, freed, most_live, smallest, largest } = alloc_counts;
  const chunks = [...all_chunks().filter(({ kind }) => kind === 'reserved'), ...filed_chunks()];
  return [
    section(`Percpu Memory Statistics\nAllocation Info:\n${RULE}`, {
      unit_size: UNIT_SIZE,
      static_size: FIRST_PAGES.static * PAGE_SIZE,
      reserved_size: FIRST_PAGES.reserved * PAGE_SIZE,
      dyn_size: FIRST_PAGES.first * PAGE_SIZE,
      atom_size: PAGE_SIZE,
      alloc_size: UNIT_SIZE,
    }),
    section(`Global Stats:\n${RULE}`, {
      nr_alloc: allocated,
      nr_dealloc: freed,
      nr_cur_alloc: allocated - freed,
      nr_max_alloc: most_live,
      nr_chunks: chunk_counts.now,
      nr_max_chunks: chunk_counts.most,
      min_alloc_size: smallest,
      max_alloc_size: largest,
      empty_pop_pages: spare_pages,
    }),
    `Per Chunk Stats:\n${RULE}\n`,
    ...chunks.map(chunk_stats),
  ].join('');
}

/** A fragment is a free run below the last area. */
function chunk_stats({ kind, map, max_alloc_size, spare_pages }: Chunk): string {
  const areas = [...map.areas()];
  const sizes = areas.map(([, size]) => size * GRAIN).sort((a, b) => a - b);
  const fragments = areas.map(([start], i) => (start - (i > 0 ? areas[i - 1][0] + areas[i - 1][1] : 0)) * GRAIN);
  return section(`Chunk:${HEADINGS[kind] ?? ''}`, {
    nr_alloc: areas.length,
    max_alloc_size,
    empty_pop_pages: spare_pages,
    first_bit: map.first_free,
    free_bytes: map.free * GRAIN,
    contig_bytes: map.longest * GRAIN,
    sum_frag: fragments.reduce((sum, size) => sum + size, 0),
    max_frag: fragments.reduce((most, size) => Math.max(most, size), 0),
    cur_min_alloc: sizes.at(0) ?? 0,
    cur_med_alloc: sizes.at((sizes.length - 1) >> 1) ?? 0,
    cur_max_alloc: sizes.at(-1) ?? 0,
  });
}

function section(heading: string, values: Record<string, number>): string {
  const rows = Object.entries(values).map(([name, value]) => sprintf('  %-20s: %12lld\n', name, value));
  return `${heading}\n${rows.join('')}\n`;
}

/** The chunk's percpu pointer, its kind, the bytes in use, and a word for each page. */
function chunk_picture(chunk: Chunk): string {
  const { handle, kind, map } = chunk;
  const pages = map.blocks.map((_, page) => page_picture(chunk, page));
  return `${hex(handle)} ${kind} ${(map.end - map.free) * GRAIN} ${pages.join(' ')}\n`;
}

function page_picture({ map, populated }: Chunk, page: number): string {
  if (!(populated & (1 << page))) return '_'.repeat(CELLS_PER_PAGE);
  return Array.from({ length: CELLS_PER_PAGE }, (_, cell) => {
    const start = page * BLOCK_GRAINS + cell * CELL_GRAINS;
    const has = (used: boolean): boolean => map.used.next(start, start + CELL_GRAINS, used) < start + CELL_GRAINS;
    return has(true) ? (has(false) ? '+' : '#') : '.';
  }).join('');
}
