import type { Command } from '../shell/command.ts';
import { type LoadedModule, loadedModules } from './loaded.ts';

export const lsmod: Command = {
  operands: '',
  summary: 'list the loaded modules',
  arity: [0, 0],
  async run({ files, print }) {
    const modules = [...(await loadedModules(files)).values()];
    await print(`Module                  Size  Used by\n${modules.map(row).join('')}`);
  },
};

function row({ name, size, refcount, holders, isPermanent }: LoadedModule): string {
  const columns = [
    name.padEnd(19),
    `${String(size).padStart(8)} `,
    refcount,
    holders.join(','),
    isPermanent ? '[permanent]' : '',
  ];
  return `${columns.filter((column) => column !== '').join(' ')}\n`;
}
