import type { Emulator } from '../../src/emulator/index.ts';

/** The numbers in debug_objects/stats, by name. */
export async function readStats(machine: Emulator): Promise<Record<string, number>> {
  const { stdout } = await machine.run('cat /sys/kernel/debug/debug_objects/stats');
  return Object.fromEntries(
    Array.from(stdout.matchAll(/^(\w+) *:(\d+)$/gm), ([, name, value]) => [name, Number(value)]),
  );
}
