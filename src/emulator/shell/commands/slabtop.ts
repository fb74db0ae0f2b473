import type { Command } from '../command.ts';
import { CommandError } from '../command-error.ts';

interface Cache {
  name: string;
  active: number;
  objects: number;
  objectSize: number;
  perSlab: number;
  pagesPerSlab: number;
  slabs: number;
}

/** By procps's letters. The largest comes first; `n` sorts by name. */
const SORT_KEYS: Record<string, (cache: Cache) => number> = {
  a: (cache) => cache.active,
  b: (cache) => cache.perSlab,
  c: kilobytes,
  l: (cache) => cache.slabs,
  n: () => 0,
  o: (cache) => cache.objects,
  p: (cache) => cache.pagesPerSlab,
  s: (cache) => cache.objectSize,
  u: (cache) => percent(cache.active, cache.objects),
  v: (cache) => cache.slabs,
};

export const slabtop: Command = {
  operands: '',
  summary: 'list the slab caches, the fullest first',
  arity: [0, 0],
  options: {
    sort: {
      short: 's',
      value: 'KEY',
      help: 'by o objects, a active, c cache size, s object size, u use, l slabs or n name',
    },
    all: { short: 'a', help: 'list the caches that have no slabs too' },
    once: { short: 'o', help: 'print once, as it always does' },
  },
  async run({ options, files, print }) {
    const letter = options.get('sort') ?? 'o';
    const key = Object.hasOwn(SORT_KEYS, letter) && SORT_KEYS[letter];
    if (!key)
      throw new CommandError(`unknown sort key '${letter}'`, `choose among ${Object.keys(SORT_KEYS).join(', ')}`);

    const caches = parseSlabinfo(await files.readText('/proc/slabinfo'));
    const listed = caches.filter(({ slabs }) => slabs > 0 || options.has('all'));
    listed.sort((a, b) => key(b) - key(a) || (a.name < b.name ? -1 : 1));
    const heading = '  OBJS ACTIVE  USE OBJ SIZE  SLABS OBJ/SLAB CACHE SIZE NAME';
    await print([...summary(caches), '', heading, ...listed.map(row), ''].join('\n'));
  },
};

function parseSlabinfo(text: string): Cache[] {
  const rows = text.matchAll(/^(.+?) +(\d+) +(\d+) +(\d+) +(\d+) +(\d+) : tunables.*slabdata +\d+ +(\d+)/gm);
  return Array.from(rows, (match) => ({
    name: String(match[1]),
    active: Number(match[2]),
    objects: Number(match[3]),
    objectSize: Number(match[4]),
    perSlab: Number(match[5]),
    pagesPerSlab: Number(match[6]),
    slabs: Number(match[7]),
  }));
}

function summary(caches: Cache[]): string[] {
  const sum = (measure: (cache: Cache) => number): number => caches.reduce((total, cache) => total + measure(cache), 0);
  const share = (what: string, part: number, whole: number, show: (figure: number) => string = String): string =>
    `${` Active / Total ${what} (% used)`.padEnd(36)}: ${show(part)} / ${show(whole)} (${percent(part, whole).toFixed(1)}%)`;

  const objects = sum((cache) => cache.objects);
  const slabs = sum((cache) => cache.slabs);
  const bytes = sum((cache) => cache.objects * cache.objectSize);
  const sizes = caches.map((cache) => cache.objectSize);
  const range = [Math.min(...sizes), bytes / (objects || 1), Math.max(...sizes)];
  return [
    share(
      'Objects',
      sum((cache) => cache.active),
      objects,
    ),
    share('Slabs', slabs, slabs),
    share('Caches', caches.filter((cache) => cache.objects > 0).length, caches.length),
    share(
      'Size',
      sum((cache) => cache.active * cache.objectSize),
      bytes,
      inKilobytes,
    ),
    ` Minimum / Average / Maximum Object : ${range.map(inKilobytes).join(' / ')}`,
  ];
}

function row(cache: Cache): string {
  const cells: [string | number, number][] = [
    [cache.objects, 6],
    [cache.active, 6],
    [`${Math.floor(percent(cache.active, cache.objects))}%`, 4],
    [inKilobytes(cache.objectSize), 8],
    [cache.slabs, 6],
    [cache.perSlab, 8],
    [`${kilobytes(cache)}K`, 10],
  ];
  return `${cells.map(([cell, width]) => String(cell).padStart(width)).join(' ')} ${cache.name}`;
}

function kilobytes(cache: Cache): number {
  return cache.slabs * cache.pagesPerSlab * 4;
}

function inKilobytes(bytes: number): string {
  return `${(bytes / 1024).toFixed(2)}K`;
}

function percent(part: number, whole: number): number {
  return whole === 0 ? 0 : (100 * part) / whole;
}
