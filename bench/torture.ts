// What a run of `tkemu --torture` costs on one core, start-up included, and whether a long search grows.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execute, ours } from '../conformance/commands.ts';
import { packageRoot } from '../src/ground/package.ts';
import { type Benchmark, median, medianTime } from './measure.ts';

const RUNS = 5000;
const LONG_RUNS = 100_000;
/** 100 a second. */
const LIMIT_MS = 10;
const SAMPLE_MS = 500;

const torture = (runs: number, sample: string): string[] => [
  ...['-j', '1', '--torture', `${runs}`],
  `kernel/modules/${sample}/${sample}.ko`,
];

export const run: Benchmark = async function* (cwd) {
  execute(ours('tkbuild', '-C', 'kernel', 'modules'), { cwd });
  for (const sample of ['scratchpad', 'edu']) {
    yield {
      name: `\`--torture -j 1\`: one run on ${sample}`,
      unit: 'ms',
      ours: medianTime(1, () => execute(ours('tkemu', ...torture(RUNS, sample)), { cwd })) / RUNS,
      peer: 'limit',
      theirs: LIMIT_MS,
      goal: 1,
    };
  }

  const args = [join(packageRoot, 'bin/tkemu.js'), ...torture(LONG_RUNS, 'scratchpad')];
  const child = spawn(process.execPath, args, { cwd, stdio: 'ignore' });
  const sizes: number[] = [];
  const timer = setInterval(() => sizes.push(residentMegabytes(child.pid as number)), SAMPLE_MS);
  const [status] = await once(child, 'close');
  clearInterval(timer);
  if (status !== 0) throw new Error(`tkemu --torture exited with ${status}`);
  const tenth = Math.ceil(sizes.length / 10);
  yield {
    name: '`--torture 100000`: memory in the last tenth, with its helper',
    unit: 'MB',
    ours: median(sizes.slice(-tenth)),
    peer: 'the second tenth',
    theirs: median(sizes.slice(tenth, 2 * tenth)),
    goal: 1.2,
  };
};

/** Of a process and its children. One that has just ended has none. */
function residentMegabytes(pid: number): number {
  try {
    const own = Number(/^VmRSS:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) / 1024;
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? [];
    return children.reduce((sum, child) => sum + residentMegabytes(Number(child)), own);
  } catch {
    return 0;
  }
}
