// The slab allocator, called from a loaded module, beside glibc's. Both are timed by CPU time. It needs a C compiler.
import { join } from 'node:path';
import { GCProfiler, getHeapStatistics } from 'node:v8';
import { execute, ours } from '../conformance/commands.ts';
import { boot, type Emulator } from '../src/emulator/index.ts';
import { cpuTime, succeed } from './machine.ts';
import { type Benchmark, median } from './measure.ts';

const SOURCES = join(import.meta.dirname, 'slab/fixtures');
const WARM_UPS = 5;
const TRIES = 9;
const FAST_PAIRS = 10_000_000;
const CHECKED_PAIRS = 50_000;

export const run: Benchmark = async function* (directory) {
  const program = join(directory, 'malloc');
  execute(['cc', '-O2', '-o', program, join(SOURCES, 'malloc.c')]);
  const fast = await loadedMachine(directory, 'fast_defconfig', FAST_PAIRS);
  const [glibc, single, kmalloc, bulk] = await inTurns([
    async () => Number(execute([program])),
    ...['single', 'kmalloc', 'bulk'].map((loop) => () => timeOf(fast, loop, FAST_PAIRS)),
  ]);
  const besideGlibc = { unit: 'ns', peer: 'malloc and free', theirs: Number(glibc), goal: 1.5 } as const;
  yield { name: 'kmem_cache_alloc and free, 256 bytes', ours: Number(single), ...besideGlibc };
  yield { name: 'kmalloc and kfree, 256 bytes', ours: Number(kmalloc), ...besideGlibc };
  const besideSingle = { unit: 'ns', peer: 'singly', theirs: Number(single), goal: 1 / 1.7 } as const;
  yield { name: 'kmem_cache bulks of 16, for each object', ours: Number(bulk), ...besideSingle };
  // One boxed number for each pair would be 160 MB. What there is comes from the shell and the write.
  const garbage = await garbageOf(fast, 'kmalloc');
  yield { name: 'Host garbage from 10 million kmallocs', unit: 'MB', ours: garbage, peer: 'limit', theirs: 1, goal: 1 };

  const checking = await loadedMachine(directory, 'defconfig', CHECKED_PAIRS);
  const [checked] = await inTurns([() => timeOf(checking, 'kmalloc', CHECKED_PAIRS)]);
  const limit = { unit: 'ns', peer: 'limit', theirs: 6000, goal: 1 } as const;
  yield { name: 'kmalloc and kfree with every checker', ours: Number(checked), ...limit };
};

async function loadedMachine(directory: string, config: string, pairs: number): Promise<Emulator> {
  const [kernel, module] = [join(directory, config), join(directory, `${config}-module`)];
  execute(ours('tkbuild', `O=${kernel}`, config, 'all'), { cwd: directory });
  execute(ours('tkbuild', '-C', kernel, `M=${SOURCES}`, `MO=${module}`));
  const machine = await boot({ directory: kernel, cwd: module });
  await succeed(machine, `insmod slab_bench.ko count=${pairs}`);
  return machine;
}

/** The median of each measurement. They take turns, so that a change in the machine's speed affects all alike. */
async function inTurns(measurements: (() => Promise<number>)[]): Promise<number[]> {
  const series = measurements.map((measure) => ({ measure, times: [] as number[] }));
  for (let i = 0; i < WARM_UPS + TRIES; i++) {
    for (const { measure, times } of series) times.push(await measure());
  }
  return series.map(({ times }) => median(times.slice(WARM_UPS)));
}

/** Nanoseconds for each pair. */
async function timeOf(machine: Emulator, loop: string, pairs: number): Promise<number> {
  return (await cpuTime(machine, trigger(loop))) / pairs;
}

/** Megabytes that the host allocates: what its heap grew by, and what was collected meanwhile. */
async function garbageOf(machine: Emulator, loop: string): Promise<number> {
  const profiler = new GCProfiler();
  profiler.start();
  const before = getHeapStatistics().used_heap_size;
  await succeed(machine, trigger(loop));
  let bytes = getHeapStatistics().used_heap_size - before;
  for (const { beforeGC, afterGC } of profiler.stop().statistics) {
    bytes += beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize;
  }
  return bytes / 2 ** 20;
}

function trigger(loop: string): string {
  return `echo 1 > /sys/kernel/debug/slab_bench/${loop}`;
}
