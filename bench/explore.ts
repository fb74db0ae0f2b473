// What one schedule costs under `tkemu --explore`, start-up included: a fresh boot, and a module loaded and unloaded.
import { cpSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { execute, ours } from '../conformance/commands.ts';
import { packageRoot } from '../src/ground/package.ts';
import { type Benchmark, medianTime } from './measure.ts';

const SCHEDULES_PER_CORE = 2000;
/** 200 a second. */
const LIMIT_MS = 5;

export const run: Benchmark = async function* (cwd) {
  cpSync(join(packageRoot, 'test/fixtures/examples/hello'), join(cwd, 'hello'), { recursive: true });
  execute(ours('tkbuild', '-C', 'kernel', 'M=hello'), { cwd });

  for (const cores of new Set([1, availableParallelism()])) {
    const flags = ['--explore', `${SCHEDULES_PER_CORE * cores}`, '-j', `${cores}`];
    const command = ours('tkemu', ...flags, '-c', 'insmod hello/hello.ko; rmmod hello');
    yield {
      name: `\`--explore -j ${cores}\`: a core's time for one boot, insmod and rmmod`,
      unit: 'ms',
      ours: medianTime(3, () => execute(command, { cwd })) / SCHEDULES_PER_CORE,
      peer: 'limit',
      theirs: LIMIT_MS,
      goal: 1,
    };
  }
};
