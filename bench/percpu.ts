// The percpu allocator and debugobjects with 100,000 things live, beside themselves with 1,000. Timed by CPU time.
import { copyFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { execute, ours } from '../conformance/commands.ts';
import { boot } from '../src/emulator/index.ts';
import { cpuTime, debugObjectsKernel, succeed } from './machine.ts';
import { type Benchmark, median, type Row } from './measure.ts';

const SOURCES = join(import.meta.dirname, 'percpu/fixtures');
const WARM_UPS = 2;
const TRIES = 7;
const ROUNDS = 50_000;
const PATTERNS = {
  uniform: 'of one size, replaced at random',
  mixed: 'of mixed sizes and alignments, replaced at random',
  small_holes: 'among holes that are too small',
  misaligned_holes: 'among holes that are misaligned',
};

export const run: Benchmark = async function* (directory) {
  const fast = join(directory, 'fast');
  execute(ours('tkbuild', `O=${fast}`, 'fast_defconfig', 'all'), { cwd: directory });
  buildModule(fast);
  for (const [pattern, words] of Object.entries(PATTERNS)) {
    yield await compare(`percpu alloc and free, 100,000 areas ${words}`, fast, pattern);
  }
  const checked = debugObjectsKernel(directory);
  buildModule(checked);
  const cycle = 'debugobjects free, init, activate and deactivate';
  yield await compare(`${cycle}, on 1,000 of 100,000 objects`, checked, 'some_objects');
  // This one also measures the host's memory, since 100,000 trackers do not fit in its caches.
  yield await compare(`${cycle}, on any of 100,000 objects`, checked, 'all_objects');
};

function buildModule(kernel: string): void {
  execute(ours('tkbuild', '-C', kernel, `M=${SOURCES}`, `MO=${kernel}-module`));
}

/** The two machines take turns, so that whatever else the host is doing weighs on both alike. */
async function compare(name: string, kernel: string, pattern: string): Promise<Row> {
  const [few, many] = [await prepare(kernel, pattern, 1000), await prepare(kernel, pattern, 100_000)];
  for (let i = 0; i < WARM_UPS + TRIES; i++) {
    for (const { machine, times } of [few, many]) {
      const time = await cpuTime(machine, 'echo 1 > /sys/kernel/debug/percpu_bench');
      if (i >= WARM_UPS) times.push(time / ROUNDS);
    }
  }
  for (const { machine } of [few, many]) machine.dispose();
  return { name, unit: 'ns', ours: median(many.times), peer: 'with 1,000', theirs: median(few.times), goal: 2 };
}

/** Machines from one vmlinux share what the engine has learnt of its code, and slow each other down. So each has a copy. */
async function prepare(kernel: string, pattern: string, live: number) {
  const directory = `${kernel}-${pattern}-${live}`;
  mkdirSync(directory);
  copyFileSync(join(kernel, 'vmlinux'), join(directory, 'vmlinux'));
  const machine = await boot({ directory, cwd: `${kernel}-module`, commandLine: 'nosoftlockup' });
  await succeed(machine, `insmod percpu_bench.ko pattern=${pattern} live=${live} count=${ROUNDS}`);
  return { machine, times: [] as number[] };
}
