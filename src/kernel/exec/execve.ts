// Starting a user program, and clearing up after it. The whole run is one system call of the shell's, whose task is the first thread.
import { ENOEXEC } from 'linux/errno';
import { pr_err } from 'linux/printk';
import { FormatError } from '../../formats/format-error';
import type { ImageFactory } from '../../formats/image';
import { modinfoValue } from '../../formats/modinfo';
import { readModuleFile } from '../../formats/module-file';
import { type Ending, type Launch, PROGRAM_VERSION } from '../../formats/program.h';
import { report_exception } from '../core/bug';
import { this_task } from '../core/context';
import { define_syscalls, host } from '../core/host.h';
import { Killed } from '../core/report';
import { do_munmap } from '../fs/mmap';
import { USER_END } from '../process/address-space';
import { kernel_for, watch_loop } from './calls';
import { Descriptors } from './descriptors';
import { memory_of, types_on } from './memory';
import { Process } from './process';
import { set_alarm } from './signals';

type Main = (argc: number, argv: string[]) => unknown;

define_syscalls({ execve });

async function execve(image: Uint8Array, launch: Launch): Promise<Ending | number> {
  const [path] = launch.argv;
  this_task.comm = path.slice(path.lastIndexOf('/') + 1).slice(0, 15);
  const factory = compile(image);
  if (!factory) return -ENOEXEC;
  const process = new Process(launch);
  const descriptors = new Descriptors(process);
  const memory = memory_of(process);
  const imports = {
    ...types_on(memory),
    __kernel: kernel_for(process, descriptors, memory),
    __call_site: (argument: unknown) => argument,
    __loop_watchdog: () => watch_loop(process),
  };
  const attempt = (step: Promise<unknown>): Promise<unknown> =>
    step.catch((thrown) => {
      report_exception(thrown);
      process.ending = 'killed';
    });

  await process.run_thread(async () => {
    const main = factory(imports, null).sections.get('main')?.[0].value as Main;
    process.exit(Number(await main(launch.argv.length, [...launch.argv])) || 0);
  });
  await attempt(process.reap());
  set_alarm(process, 0);
  while (process.mm.map_count > 0) await attempt(do_munmap(process.mm, 0, USER_END));
  for (const fd of descriptors.numbers()) await attempt(descriptors.close(fd));
  if (process.ending === 'killed' || !process.ending) throw new Killed();
  return process.ending;
}

function compile(image: Uint8Array): ImageFactory | null {
  try {
    const file = readModuleFile(image);
    const version = Number(modinfoValue(file.modinfo, 'program'));
    if (!version) throw new FormatError('it is not a user program');
    if (version > PROGRAM_VERSION) throw new FormatError('it was built by a newer tkbuild than this kernel was');
    return host.evaluate(this_task.comm, file.code(), file.sourceMap, true);
  } catch (thrown) {
    pr_err('%s: cannot be run: %s\n', this_task.comm, thrown instanceof FormatError ? thrown.message : String(thrown));
    return null;
  }
}
