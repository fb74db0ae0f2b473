import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { repository } from './files.ts';

/** Runs a program to its end and returns `{ status, stdout, stderr }`. */
export function run(program, args, options = {}) {
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...options.env };
  const result = spawnSync(program, args, { encoding: 'utf8', maxBuffer: 1 << 28, ...options, env });
  if (result.error) throw result.error;
  return { status: result.status, stdout: result.stdout, stderr: result.stderr };
}

const command = (name) => (args, options) =>
  run(process.execPath, [join(repository, 'bin', `${name}.js`), ...args], options);

export const tkbuild = command('tkbuild');
export const tkconfig = command('tkconfig');
export const tkemu = command('tkemu');

/** For `it.skipIf(lacks('modinfo', 'kmod'))`. Says what is missing; CI installs everything and may skip nothing. */
export function lacks(program, debianPackage) {
  if (spawnSync('sh', ['-c', 'command -v "$0"', program]).status === 0) return false;
  const message = `${program} is not installed (Debian package ${debianPackage})`;
  if (process.env.CI) throw new Error(message);
  console.warn(`${message}: skipping the tests that need it`);
  return true;
}
