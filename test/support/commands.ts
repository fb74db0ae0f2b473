import { spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { repository, scratch } from './files.ts';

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

const NOBODY = 65534;

/**
 * tkbuild as a user to whom permissions apply, for a command that fails before it needs a dependency. Root's checkout
 * and Node may be closed to others, so this runs a copy of the bundle, and Node gives up root once it has started.
 */
export function tkbuildUnprivileged(args, { cwd }) {
  if (process.getuid() !== 0) return tkbuild(args, { cwd });
  const copy = scratch({ 'drop.cjs': `process.setgroups([]); process.setgid(${NOBODY}); process.setuid(${NOBODY});` });
  for (const name of ['bin', 'dist', 'package.json'])
    cpSync(join(repository, name), join(copy, name), { recursive: true });
  run('chmod', ['-R', 'a+rX', copy, cwd]);
  return run(process.execPath, ['--require', join(copy, 'drop.cjs'), join(copy, 'bin/tkbuild.js'), ...args], { cwd });
}

/** For `it.skipIf(lacks('modinfo', 'kmod'))`. Says what is missing; CI installs everything and may skip nothing. */
export function lacks(program, debianPackage) {
  if (spawnSync('sh', ['-c', 'command -v "$0"', program]).status === 0) return false;
  const message = `${program} is not installed (Debian package ${debianPackage})`;
  if (process.env.CI) throw new Error(message);
  console.warn(`${message}: skipping the tests that need it`);
  return true;
}
