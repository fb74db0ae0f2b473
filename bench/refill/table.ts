import { CPUS, NESTINGS, POLICIES, type Result } from './study.ts';

const COLUMNS = {
  locks: 'Pool locks',
  overlaps: 'Overlapping refills',
  lowest: 'Lowest level, %',
  exhaustions: 'Exhaustions',
};

/** In Markdown, as the formatter lays it out. A cell has the figures of all the policies, in order. */
export function table(results: readonly Result[]): string {
  const rows = CPUS.flatMap((cpus) =>
    NESTINGS.map((nesting) => {
      const policies = results.filter((result) => result.cpus === cpus && result.nesting === nesting);
      const cell = (name: string): string =>
        policies.map((result) => result[name as keyof typeof COLUMNS].toFixed(0)).join(' / ');
      return [cpus.toLocaleString('en'), `${nesting}%`, ...Object.keys(COLUMNS).map(cell)];
    }),
  );
  const headings = ['CPUs', 'Nesting', ...Object.values(COLUMNS).map((title) => `${title}<br>${POLICIES.join(' / ')}`)];
  const widths = headings.map((heading, i) => Math.max(heading.length, ...rows.map((cells) => cells[i]?.length ?? 0)));
  const line = (cells: string[]): string =>
    `| ${cells.map((cell, i) => cell.padStart(widths[i] ?? 0)).join(' | ')} |\n`;
  return [headings, widths.map((width) => ':'.padStart(width, '-')), ...rows].map(line).join('');
}
