// The slab allocator, called from a loaded module, beside glibc's. Both are timed by CPU time. It needs a C compiler.
import { join } from 'node:path';
import { GCProfiler, getHeapStatistics } from 'node:v8';
import { boot, type Emulator } from '../src/emulator/index.ts';
import { type Benchmark, execute, median, ours } from './measure.ts';

const SOURCES = join(import.meta.dirname, 'slab/fixtures');
const WARM_UPS = 3;
const TRIES = 9;
const FAST_PAIRS = 10_000_000;
const CHECKED_PAIRS = 50_000;

export const run: Benchmark = async function* (directory) {
  const program = join(directory, 'malloc');
  execute(['cc', '-O2', '-o', program, join(SOURCES, 'malloc.c')]);
  const glibc = median(Array.from({ length: TRIES }, () => Number(execute([program]))));
  const besideGlibc = { unit: 'ns', peer: 'malloc and free', theirs: glibc, goal: 1.5 } as const;

  const fast = await loadedMachine(directory, 'fast_defconfig', FAST_PAIRS);
  const single = await timeOf(fast, 'single', FAST_PAIRS);
  yield { name: 'kmem_cache_alloc and free, 256 bytes', ours: single, ...besideGlibc };
  yield { name: 'kmalloc and kfree, 256 bytes', ours: await timeOf(fast, 'kmalloc', FAST_PAIRS), ...besideGlibc };
  const bulk = await timeOf(fast, 'bulk', FAST_PAIRS);
  yield {
    name: 'The same in bulks of 16, for each object',
    unit: 'ns',
    ours: bulk,
    peer: 'singly',
    theirs: single,
    goal: 1 / 1.7,
  };
  // One boxed number for each pair would be 160 MB. What there is comes from the shell and the write.
  const garbage = await garbageOf(fast, 'kmalloc');
  yield { name: 'Host garbage from 10 million kmallocs', unit: 'MB', ours: garbage, peer: 'limit', theirs: 1, goal: 1 };

  const checked = await timeOf(await loadedMachine(directory, 'defconfig', CHECKED_PAIRS), 'kmalloc', CHECKED_PAIRS);
  yield {
    name: 'kmalloc and kfree with every checker',
    unit: 'ns',
    ours: checked,
    peer: 'limit',
    theirs: 5000,
    goal: 1,
  };
};

async function loadedMachine(directory: string, config: string, pairs: number): Promise<Emulator> {
  const [kernel, module] = [join(directory, config), join(directory, `${config}-module`)];
  execute(ours('tkbuild', `O=${kernel}`, config, 'all'), { cwd: directory });
  execute(ours('tkbuild', '-C', kernel, `M=${SOURCES}`, `MO=${module}`));
  const machine = await boot({ directory: kernel, cwd: module });
  await succeed(machine, `insmod slab_bench.ko count=${pairs}`);
  return machine;
}

/** Nanoseconds for each pair. */
async function timeOf(machine: Emulator, loop: string, pairs: number): Promise<number> {
  const times: number[] = [];
  for (let i = 0; i < WARM_UPS + TRIES; i++) {
    const start = process.cpuUsage();
    await runLoop(machine, loop);
    const { user, system } = process.cpuUsage(start);
    times.push(((user + system) * 1000) / pairs);
  }
  return median(times.slice(WARM_UPS));
}

/** Megabytes that the host allocates: what its heap grew by, and what was collected meanwhile. */
async function garbageOf(machine: Emulator, loop: string): Promise<number> {
  const profiler = new GCProfiler();
  profiler.start();
  const before = getHeapStatistics().used_heap_size;
  await runLoop(machine, loop);
  let bytes = getHeapStatistics().used_heap_size - before;
  for (const { beforeGC, afterGC } of profiler.stop().statistics) {
    bytes += beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize;
  }
  return bytes / 2 ** 20;
}

function runLoop(machine: Emulator, loop: string): Promise<void> {
  return succeed(machine, `echo 1 > /sys/kernel/debug/slab_bench/${loop}`);
}

async function succeed(machine: Emulator, command: string): Promise<void> {
  const { status, stderr, reports } = await machine.run(command);
  if (status !== 0 || reports.length > 0) throw new Error(`${command} failed:\n${stderr}${reports[0]?.text ?? ''}`);
}
