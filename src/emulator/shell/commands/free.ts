import type { Command } from '../command.ts';

const UNITS = { bytes: 1, kibi: 2 ** 10, mebi: 2 ** 20, gibi: 2 ** 30 };

export const free: Command = {
  operands: '',
  summary: 'show how much memory is used and free',
  arity: [0, 0],
  options: {
    bytes: { short: 'b', help: 'count in bytes' },
    kibi: { short: 'k', help: 'count in KiB, which is the default' },
    mebi: { short: 'm', help: 'count in MiB' },
    gibi: { short: 'g', help: 'count in GiB' },
    human: { short: 'h', help: 'choose a unit for each figure' },
  },
  async run({ options, files, print }) {
    const meminfo = await files.readText('/proc/meminfo');
    const bytes = (name: string): number => Number(new RegExp(`^${name}: +(\\d+)`, 'm').exec(meminfo)?.[1]) * 1024;
    const unit = Object.entries(UNITS).find(([name]) => options.has(name))?.[1] ?? UNITS.kibi;
    const figures = (...sizes: number[]): string[] =>
      sizes.map((size) => (options.has('human') ? human(size) : String(Math.floor(size / unit))));

    const [total, unused, cache] = [bytes('MemTotal'), bytes('MemFree'), bytes('SReclaimable')];
    const rows = [
      row('', ['total', 'used', 'free', 'shared', 'buff/cache', 'available']),
      row('Mem:', figures(total, total - unused - cache, unused, 0, cache, bytes('MemAvailable'))),
      row('Swap:', figures(bytes('SwapTotal'), bytes('SwapTotal') - bytes('SwapFree'), bytes('SwapFree'))),
    ];
    await print(rows.join(''));
  },
};

function row(label: string, cells: string[]): string {
  return `${label.padEnd(8)}${cells.map((cell) => cell.padStart(12)).join('')}\n`;
}

function human(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(bytes || 1) / 10), 3);
  const scaled = bytes / 1024 ** power;
  return `${power > 0 && scaled < 10 ? scaled.toFixed(1) : Math.floor(scaled)}${['B', 'Ki', 'Mi', 'Gi'][power]}`;
}
