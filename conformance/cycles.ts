// Ten thousand loads and unloads of one module, which must leave both the machine's memory and the host's as they were.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { loadKernel } from '../src/emulator/machine/machine.ts';
import { Shell } from '../src/emulator/shell/shell.ts';
import { kernel } from '../test/support/kernel.ts';
import type { Suite } from './suite.ts';

/** The first cycles fill caches, and the engine compiles what is hot. */
const WARM_UP = 2000;
const CYCLES = 10_000;
/** Bytes a cycle. The smallest object that could be left behind, with the reference to it, is larger. */
const HEAP_NOISE = 24;

export const run: Suite = async function* () {
  const built = await kernel();
  for (const name of ['scratchpad', 'heartbeat']) {
    const failures = await cycle(built, name);
    yield { name: `${CYCLES} loads and unloads of ${name} leak nothing`, compared: 3, failures };
  }
};

async function cycle(built: string, name: string): Promise<string[]> {
  setFlagsFromString('--expose-gc');
  const collectGarbage: () => void = runInNewContext('gc');
  let free = '';
  const shell = await Shell.boot(loadKernel(join(built, 'vmlinux')), {
    root: join(built, 'rootfs'),
    stdout(bytes) {
      free = Buffer.from(bytes).toString().trim();
    },
    stderr() {},
  });
  const sys = shell.machine.process('cycle');
  const image = readFileSync(join(built, 'modules', name, `${name}.ko`));

  async function after(cycles: number): Promise<{ free: string; heap: number }> {
    for (let i = 0; i < cycles; i++) {
      const error = (await sys.init_module(image, '', 0)) || (await sys.delete_module(name, 0));
      if (error) throw new Error(`cycle ${i} of ${name} gave ${error}`);
    }
    // Dropping the caches also empties KASAN's quarantine.
    await shell.run('echo 3 > /proc/sys/vm/drop_caches; grep MemFree /proc/meminfo');
    collectGarbage();
    return { free, heap: process.memoryUsage().heapUsed };
  }

  const [first, middle, last] = [await after(WARM_UP), await after(CYCLES / 2), await after(CYCLES / 2)];
  // A leak shows in both halves. The engine's own code and tables grow in a few steps.
  const growth = Math.min(middle.heap - first.heap, last.heap - middle.heap) / (CYCLES / 2);
  return [
    ...shell.machine.reports.slice(0, 1).map(({ title }) => `the kernel reported: ${title}`),
    ...(first.free && first.free === last.free ? [] : [`'${first.free}' became '${last.free}'`]),
    ...(growth < HEAP_NOISE ? [] : [`the host's heap grew by ${growth.toFixed(0)} bytes a cycle`]),
  ];
}
