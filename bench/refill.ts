// npm run refill-table
// Runs test_debugobjects under each refill policy, and rewrites the table in docs/debugobjects.md and the plot beside it.
// Everything is counted and nothing timed, so the result is the same on any machine.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packageRoot } from '../src/ground/package.ts';
import { debugObjectsKernel } from './machine.ts';
import { plot } from './refill/plot.ts';
import { runStudy } from './refill/study.ts';
import { table } from './refill/table.ts';

const PAGE = join(packageRoot, 'docs/debugobjects.md');
const OLD_TABLE = /^\| +CPUs +\|.*\n(?:\|.*\n)*/m;

const directory = mkdtempSync(join(tmpdir(), 'tkbuild-refill-'));
try {
  const results = await runStudy(debugObjectsKernel(directory));
  writeFileSync(PAGE, readFileSync(PAGE, 'utf8').replace(OLD_TABLE, table(results)));
  writeFileSync(join(packageRoot, 'docs/debugobjects-refill.svg'), plot(results));
  process.stdout.write(table(results));
} finally {
  rmSync(directory, { recursive: true, force: true });
}
