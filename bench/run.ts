// npm run bench -- [topic ...]
// Prints the table of docs/performance.md. Run it on an idle machine.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Benchmark, Row } from './measure.ts';

const TOPICS = [
  'kconfig',
  'list-modules',
  'build',
  'boot',
  'explore',
  'torture',
  'watch',
  'slab',
  'percpu',
  'cocci',
  'why',
];

console.log('| What | tkbuild | Beside | Ratio | Goal | Met |\n|---|--:|---|--:|--:|---|');
for (const topic of process.argv.length > 2 ? process.argv.slice(2) : TOPICS) {
  const { run }: { run: Benchmark } = await import(`./${topic}.ts`);
  const directory = mkdtempSync(join(tmpdir(), 'tkbuild-bench-'));
  try {
    for await (const row of run(directory)) console.log(format(row));
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
}

function format({ name, unit, ours, peer, theirs, goal }: Row): string {
  const figure = (value: number): string => `${Number(value.toPrecision(3)).toLocaleString('en')} ${unit}`;
  const ratio = ours / theirs;
  const verdict = ratio <= goal ? 'yes' : '**no**';
  const cells = [name, figure(ours), `${peer}: ${figure(theirs)}`, ratio.toFixed(2), `≤ ${goal.toFixed(2)}`, verdict];
  return `| ${cells.join(' | ')} |`;
}
