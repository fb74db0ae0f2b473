// Indexes the installed modules: as a target, and at the end of modules_install.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { depmod } from '../../depmod/depmod.ts';
import { moduleName } from '../../formats/modinfo.ts';
import { fail, warning } from '../../ground/diagnostic.ts';
import { readTextBytes } from '../../ground/text.ts';
import type { Context } from '../context.ts';
import { realStorage } from '../engine/storage.ts';
import { type Destination, destinationOf, whileLocked } from '../install/destination.ts';
import { VMLINUX } from '../modpost/facts.ts';
import { readSymbolDump } from '../modpost/symbol-dump.ts';
import { readConfiguration } from '../steps/configuration.ts';

export async function run(context: Context): Promise<void> {
  const destination = destinationOf(context, readConfiguration(context, realStorage.read).release);
  if (context.options.dryRun) return context.announce('DEPMOD', destination.directory);
  if (!existsSync(destination.directory)) {
    fail(`${context.typed(destination.directory)} does not exist, so there is nothing to index`, {
      fix: 'make it with the target modules_install, or name the sandbox with INSTALL_MOD_PATH=DIR',
    });
  }
  await whileLocked(context, destination, () => runDepmod(context, destination));
}

/** `installed` are modules that the user expects modprobe to load from now on. */
export async function runDepmod(context: Context, destination: Destination, installed: string[] = []): Promise<void> {
  const { sandbox, release, directory } = destination;
  context.announce('DEPMOD', directory);
  const program = context.variable('DEPMOD');
  if (program && program !== 'depmod') return runProgram(context, program, destination);

  const symbols = readSymbolDump({ read: readTextBytes }, join(context.tree.output, 'Module.symvers'));
  const kernelCrcs =
    symbols && new Map(symbols.flatMap(({ module, name, crc }) => (module === VMLINUX ? [[name, crc]] : [])));
  const { paths } = depmod({ root: sandbox, release, directory, kernelCrcs, report: (found) => context.report(found) });
  for (const path of installed) {
    const rival = paths.get(moduleName(path)) ?? path;
    if (rival === path) continue;
    const fix = `remove it from ${context.typed(directory)}, or change the order in the sandbox's etc/depmod.d`;
    context.report(warning(`modprobe will load ${rival}, not ${path}`, { tool: 'depmod', fix }));
  }
}

/** `DEPMOD=`, with Linux's arguments. The sandbox is always among them, so the host's own modules are never indexed. */
async function runProgram(context: Context, program: string, { sandbox, release }: Destination): Promise<void> {
  const { execa } = await import('execa');
  const { environment } = context.request;
  const args = ['-ae', '-F', 'System.map', '-b', sandbox, release];
  const { stdout, stderr, failed, code, exitCode, signal } = await execa(
    program.includes('/') ? resolve(context.request.cwd, program) : program,
    args,
    {
      cwd: context.tree.output,
      env: { ...environment, PATH: `${environment.PATH}:/sbin` },
      stdin: 'ignore',
      encoding: 'buffer',
      stripFinalNewline: false,
      reject: false,
    },
  );
  if (code === 'ENOENT') {
    const fix = "leave DEPMOD out, and tkbuild's own is used";
    return context.report(warning(`DEPMOD=${program}: no such program, so the modules are not indexed`, { fix }));
  }
  context.terminal.stdout(stdout ?? '');
  context.terminal.stderr(stderr ?? '');
  if (failed) fail(`DEPMOD=${program} failed with ${code ?? signal ?? `status ${exitCode}`}`);
}
