// A shell on the default kernel, whose sandbox has the in-tree modules and those of test/fixtures/loader.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { join } from 'node:path';
import { loadKernel } from '../../src/emulator/machine/machine.ts';
import { Shell } from '../../src/emulator/shell/shell.ts';
import { repository } from './files.ts';
import { buildModules, kernel } from './kernel.ts';
import { noteBoot } from './machines.ts';

const FIXTURES = join(repository, 'test/fixtures/loader');

export const defaultKernel = await kernel();
const modules = await buildModules(
  Object.fromEntries(readdirSync(FIXTURES).map((name) => [name, readFileSync(join(FIXTURES, name), 'utf8')])),
);

/** Shared by all tests: copy it before changing it. */
export const sandbox = join(modules.directory, 'rootfs');
if (!existsSync(sandbox)) await install();

export const fixtureModule = (name) => join(modules.directory, `${name}.ko`);

/** `run` gives the status, and what the commands printed and the kernel logged meanwhile. */
export async function bootShell({ kernel = defaultKernel, ...options } = {}) {
  let output = { stdout: [], stderr: [], log: [] };
  const shell = await Shell.boot(loadKernel(join(kernel, 'vmlinux')), {
    root: sandbox,
    stdout: (bytes) => output.stdout.push(bytes),
    stderr: (bytes) => output.stderr.push(bytes),
    onLog: ({ text }) => output.log.push(text),
    ...options,
  });
  noteBoot(shell.machine);
  return {
    kernel,
    machine: shell.machine,
    reports: () => shell.machine.reports.map(({ title }) => title),
    complete: (line) => shell.complete(line),
    interrupt: () => shell.interrupt(),
    get hasFailed() {
      return shell.hasFailed;
    },
    async run(text, runOptions) {
      output = { stdout: [], stderr: [], log: [] };
      const status = await shell.run(text, runOptions);
      const [stdout, stderr] = [output.stdout, output.stderr].map((chunks) => Buffer.concat(chunks).toString());
      return { status, stdout, stderr, log: output.log.join('\n') };
    },
  };
}

/** Test files that start together each install their own, and the first to finish wins. */
async function install() {
  const { build } = await import('../../src/kbuild/index.ts');
  const INSTALL_MOD_PATH = `${sandbox}.${process.pid}`;
  for (const variables of [{ INSTALL_MOD_PATH }, { INSTALL_MOD_PATH, M: modules.directory }]) {
    const { ok, diagnostics } = await build({ directory: defaultKernel, targets: ['modules_install'], variables });
    if (!ok) throw new Error(JSON.stringify(diagnostics));
  }
  await rename(INSTALL_MOD_PATH, sandbox).catch((error) => {
    if (!existsSync(sandbox)) throw error;
  });
}
