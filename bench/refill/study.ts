// One boot for each policy, number of CPUs, nesting rate and seed.
import { boot } from '../../src/emulator/index.ts';
import { succeed } from '../machine.ts';
import { readStats } from './stats.ts';

export const POLICIES = ['a', 'b', 'c', 'd'] as const;
export const CPUS = [1, 4, 16, 64, 256, 1024];
/** In percent. */
export const NESTINGS = [0, 2, 20];
const SEEDS = [1, 2, 3];

interface Setting {
  policy: (typeof POLICIES)[number];
  cpus: number;
  nesting: number;
}

/** What all the seeds of one setting came to. */
export interface Result extends Setting {
  /** For each 1,000 operations. */
  locks: number;
  overlaps: number;
  /** The lowest level of the global pool in any run, in percent of its minimum. */
  lowest: number;
  exhaustions: number;
}

export async function runStudy(kernel: string): Promise<Result[]> {
  const results: Result[] = [];
  for (const cpus of CPUS) {
    for (const nesting of NESTINGS) {
      for (const policy of POLICIES) results.push(await measure(kernel, { policy, cpus, nesting }));
    }
  }
  return results;
}

async function measure(kernel: string, setting: Setting): Promise<Result> {
  const objects = 4096 + 64 * setting.cpus;
  const runs: Record<string, number>[] = [];
  for (const seed of SEEDS) {
    const commandLine = `debug_objects_refill=${setting.policy}`;
    const machine = await boot({ directory: kernel, cpus: setting.cpus, seed, commandLine });
    await succeed(machine, `modprobe test_debugobjects objects=${objects} nesting=${setting.nesting}`);
    runs.push(await readStats(machine));
    machine.dispose();
  }
  const each = (name: string): number[] => runs.map((stats) => stats[name] ?? Number.NaN);
  const total = (name: string): number => each(name).reduce((sum, value) => sum + value);
  const rate = (name: string): number => (1000 * total(name)) / (objects * SEEDS.length);
  return {
    ...setting,
    locks: rate('pool_locks'),
    overlaps: rate('refill_overlap'),
    lowest: (100 * Math.min(...each('pool_min_free'))) / Math.min(...each('pool_min_level')),
    exhaustions: total('exhaustions'),
  };
}
