// tkbuild/emulator: the tkemu command as an object, for tests of modules.
import { join, resolve } from 'node:path';
import type { KernelReport, LogRecord } from '../formats/boot-protocol.ts';
import { LIMITS } from './machine/limits.ts';
import { loadKernel } from './machine/machine.ts';
import { Collector } from './shell/channel.ts';
import { Shell } from './shell/shell.ts';

export type { Frame, KernelReport, LogRecord, ReportKind } from '../formats/boot-protocol.ts';

export interface BootOptions {
  /** `-C`: a build directory that holds a vmlinux. The default is `kernel`. */
  directory?: string;
  /** What relative paths start from, here and in commands. The default is the working directory. */
  cwd?: string;
  /** `--root`: the sandbox. The default is `rootfs` in the build directory. */
  root?: string;
  /** `--smp`. */
  cpus?: number;
  /** `--mem`, in bytes. */
  memory?: number;
  /** `--seed`. */
  seed?: number;
  /** `--append`. */
  commandLine?: string;
}

export interface RunResult {
  /** The status of the last command that ran. A report does not change it. */
  status: number;
  stdout: string;
  stderr: string;
  /** The lines that the kernel logged meanwhile, without their time stamps. */
  log: string[];
  /** The reports that it made meanwhile. */
  reports: KernelReport[];
}

export interface Emulator {
  /** Runs shell commands up to the first that fails. Calls take turns. It rejects only for bad syntax. */
  run(commands: string): Promise<RunResult>;
  /** What `dmesg` shows. */
  readonly log: readonly LogRecord[];
  /** Every report since boot. */
  readonly reports: readonly KernelReport[];
  /** Lets go of the machine's memory, and makes the next boot quicker. Its log and reports can still be read. */
  dispose(): void;
}

/** Boots a new machine. Any number can exist at once, and a vmlinux is compiled only for the first. */
export async function boot(options: BootOptions = {}): Promise<Emulator> {
  if (typeof options !== 'object') throw new TypeError(`boot takes options, as in boot({ directory: '${options}' })`);
  checkLimits(options);
  const {
    cwd = '.',
    directory = 'kernel',
    root = join(directory, 'rootfs'),
    cpus,
    memory,
    seed,
    commandLine,
  } = options;
  let output = emptyOutput();
  const shell = await Shell.boot(loadKernel(resolve(cwd, directory, 'vmlinux')), {
    cpus,
    memory,
    seed,
    commandLine,
    root: resolve(cwd, root),
    hostDirectory: resolve(cwd),
    stdout: (bytes) => output.stdout.add(Buffer.from(bytes)),
    stderr: (bytes) => output.stderr.add(Buffer.from(bytes)),
    onLog: ({ text }) => output.log.push(text),
  });
  const { machine } = shell;

  async function run(commands: string): Promise<RunResult> {
    output = emptyOutput();
    const earlier = machine.reports.length;
    const status = await shell.run(commands);
    const text = (collected: Collector): string => collected.bytes().toString();
    const { stdout, stderr, log } = output;
    return { status, stdout: text(stdout), stderr: text(stderr), log, reports: machine.reports.slice(earlier) };
  }

  let previous: Promise<unknown> = Promise.resolve();
  return {
    run(commands) {
      const result = previous.then(() => run(commands));
      previous = result.catch(() => {});
      return result;
    },
    log: machine.log,
    reports: machine.reports,
    dispose: () => machine.dispose(),
  };
}

function emptyOutput(): { stdout: Collector; stderr: Collector; log: string[] } {
  return { stdout: new Collector(), stderr: new Collector(), log: [] };
}

function checkLimits(options: BootOptions): void {
  for (const [name, { least, most }] of Object.entries(LIMITS)) {
    const value = options[name as keyof typeof LIMITS];
    if (value !== undefined && !(Number.isInteger(value) && value >= least && value <= most)) {
      throw new RangeError(`${name} must be a whole number from ${least} to ${most}, not ${value}`);
    }
  }
}
