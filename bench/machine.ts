// What the benchmarks that run inside a kernel share.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { execute, ours } from '../conformance/commands.ts';
import type { Emulator } from '../src/emulator/index.ts';

/** Builds `fast_defconfig` with debugobjects and its stress test, and returns the build directory. */
export function debugObjectsKernel(directory: string): string {
  const kernel = join(directory, 'debugobjects');
  execute(ours('tkbuild', `O=${kernel}`, 'fast_defconfig'), { cwd: directory });
  appendFileSync(join(kernel, '.config'), 'CONFIG_DEBUG_OBJECTS=y\nCONFIG_TEST_DEBUG_OBJECTS=m\n');
  execute(ours('tkbuild', '-C', kernel, 'olddefconfig', 'all', 'modules_install'));
  return kernel;
}

/** The CPU time that a command takes, in nanoseconds. */
export async function cpuTime(machine: Emulator, command: string): Promise<number> {
  const start = process.cpuUsage();
  await succeed(machine, command);
  const { user, system } = process.cpuUsage(start);
  return (user + system) * 1000;
}

export async function succeed(machine: Emulator, command: string): Promise<void> {
  const { status, stderr, reports } = await machine.run(command);
  if (status !== 0 || reports.length > 0) throw new Error(`${command} failed:\n${stderr}${reports[0]?.text ?? ''}`);
}
