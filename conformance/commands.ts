// Running our commands and their peers, for the conformance suites and the benchmarks.
import { type SpawnSyncOptions, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { packageRoot } from '../src/ground/package.ts';

export type Command = readonly [program: string, ...args: string[]];

export function ours(name: 'tkbuild' | 'tkconfig' | 'tkemu', ...args: string[]): Command {
  return [process.execPath, join(packageRoot, 'bin', `${name}.js`), ...args];
}

/** Runs a command that must succeed, and returns its output. */
export function execute([program, ...args]: Command, options: SpawnSyncOptions = {}): string {
  // Loading extra certificates adds 60 ms to every start of Node.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...options.env };
  const result = spawnSync(program, args, { maxBuffer: 1 << 30, ...options, env, encoding: 'utf8' });
  if (result.status !== 0) throw new Error(`${program} ${args.join(' ')} failed:\n${result.error ?? result.stderr}`);
  return result.stdout;
}
