import { didYouMean } from '../../../ground/spelling.ts';
import type { Command } from '../command.ts';
import { CommandError } from '../command-error.ts';
import type { Files } from '../files.ts';

const DIRECTORY = '/sys/kernel/debug/slab';
const OBJECTS_PER_LINE = 64;
const LEGEND = [
  ['#', 'in use'],
  ['.', 'free'],
  ['q', 'freed, but held back by a checker'],
] as const;

export const slabmap: Command = {
  operands: 'CACHE',
  summary: "draw a cache's slabs, with a character for each object",
  arity: [1, 1],
  complete: ({ files }) => cacheNames(files),
  async run({ args: [name = ''], files, print }) {
    const names = await cacheNames(files);
    if (!names.includes(name)) {
      throw new CommandError(`no cache is named '${name}'`, didYouMean(name, names) ?? 'slabtop -a lists them');
    }
    const map = await files.readText(`${DIRECTORY}/${name}/map`);
    const slabs = Array.from(map.matchAll(/^(\S+) (\S+) (\S+)$/gm), ([, address = '', place = '', objects = '']) => {
      return { address, place, objects };
    });

    const all = slabs.map(({ objects }) => objects).join('');
    const totals = LEGEND.flatMap(([mark, meaning]) =>
      all.includes(mark) ? `${count(all, mark)} ${meaning} (${mark})` : [],
    );
    const title = [`${name}: ${slabs.length} ${slabs.length === 1 ? 'slab' : 'slabs'}`, ...totals].join('; ');
    const width = slabs.reduce((widest, { place }) => Math.max(widest, place.length), 0);
    const pictures = slabs.map(({ address, place, objects }) => {
      const label = `${address} ${place.padEnd(width)} ${`${count(objects, '#')}/${objects.length}`.padStart(7)} `;
      return (
        label + (objects.match(new RegExp(`.{1,${OBJECTS_PER_LINE}}`, 'g')) ?? []).join(`\n${' '.repeat(label.length)}`)
      );
    });
    await print([title, ...pictures, ''].join('\n'));
  },
};

async function cacheNames(files: Files): Promise<string[]> {
  return (await files.list(DIRECTORY)).map(({ name }) => name);
}

function count(objects: string, mark: string): number {
  return objects.length - objects.replaceAll(mark, '').length;
}
