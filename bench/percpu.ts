// The percpu allocator and debugobjects with 100,000 things live, beside themselves with 1,000. Timed by CPU time.
import { join } from 'node:path';
import { type BootOptions, boot } from '../src/emulator/index.ts';
import { cpuTime, debugObjectsKernel, succeed } from './machine.ts';
import { type Benchmark, execute, median, ours, type Row } from './measure.ts';

const SOURCES = join(import.meta.dirname, 'percpu/fixtures');
const WARM_UPS = 2;
const TRIES = 7;
const ROUNDS = 100_000;
const PATTERNS = {
  uniform: 'of one size, replaced at random',
  mixed: 'of mixed sizes and alignments, replaced at random',
  small_holes: 'among holes that are too small',
  misaligned_holes: 'among holes that are misaligned',
};

export const run: Benchmark = async function* (directory) {
  const fast = join(directory, 'fast');
  execute(ours('tkbuild', `O=${fast}`, 'fast_defconfig', 'all'), { cwd: directory });
  const machine = withModule(fast);
  for (const [pattern, words] of Object.entries(PATTERNS)) {
    yield await compare(`percpu alloc and free, 100,000 areas ${words}`, machine, pattern);
  }
  const name = 'debugobjects free, init, activate and deactivate, 100,000 objects';
  yield await compare(name, withModule(debugObjectsKernel(directory)), 'objects');
};

function withModule(kernel: string): BootOptions {
  execute(ours('tkbuild', '-C', kernel, `M=${SOURCES}`, `MO=${kernel}-module`));
  return { directory: kernel, cwd: `${kernel}-module` };
}

async function compare(name: string, options: BootOptions, pattern: string): Promise<Row> {
  const theirs = await timeOfRound(options, `pattern=${pattern} live=1000`);
  const many = await timeOfRound(options, `pattern=${pattern} live=100000`);
  return { name, unit: 'ns', ours: many, peer: 'with 1,000', theirs, goal: 2 };
}

async function timeOfRound(options: BootOptions, parameters: string): Promise<number> {
  const machine = await boot(options);
  await succeed(machine, `insmod percpu_bench.ko ${parameters} count=${ROUNDS}`);
  const times: number[] = [];
  for (let i = 0; i < WARM_UPS + TRIES; i++)
    times.push(await cpuTime(machine, 'echo 1 > /sys/kernel/debug/percpu_bench'));
  machine.dispose();
  return median(times.slice(WARM_UPS)) / ROUNDS;
}
