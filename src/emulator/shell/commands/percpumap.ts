import type { Command } from '../command.ts';

const LEGEND = 'A word is a page, and a character 1K of it: # full, + partly used, . free, _ not populated';

export const percpumap: Command = {
  operands: '',
  summary: "draw the percpu allocator's chunks, page by page",
  arity: [0, 0],
  async run({ files, print }) {
    const map = await files.readText('/sys/kernel/debug/percpu_map');
    const rows = Array.from(
      map.matchAll(/^0{8}(\S+) (\S+) (\d+) (.+)$/gm),
      ([, pointer, kind = '', used = '', pages]) => {
        return `${pointer} ${kind.padEnd(8)} ${used.padStart(5)} ${pages}`;
      },
    );
    const lines =
      rows.length > 0 ? ['POINTER  CHUNK     USED PAGES', ...rows, LEGEND] : ['no percpu memory has been used'];
    await print(`${lines.join('\n')}\n`);
  },
};
