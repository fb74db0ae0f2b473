// Runs commands on a fresh machine, and then looks at what it has: modules, files, interrupts, lines and drivers.
// Looking calls no module's code.
import { S_IFCHR, S_IFDIR, S_IFLNK, S_IFMT } from '../../formats/system-calls.ts';
import { type DeviceId, Recorder } from '../coverage/recorder.ts';
import { loadedModules } from '../kmod/loaded.ts';
import { loadKernel } from '../machine/machine.ts';
import { ProcessKilled } from '../machine/process.ts';
import type { Scenario } from '../search/trial.ts';
import { Files } from '../shell/files.ts';
import { Shell } from '../shell/shell.ts';

export interface Survey {
  hasFailed: boolean;
  hasReported: boolean;
  /** The end of what the commands and the kernel's warnings said. */
  complaints: string;
  modules: string[];
  deviceIds: Map<string, DeviceId[]>;
  /** The mode of each. */
  files: Map<string, number>;
  /** `/sys/bus/pci/drivers/edu/0000:00:01.0`, for each device that has a driver. */
  bindings: string[];
  interrupts: number[];
  gpioInputs: number[];
  /** The major numbers that no node leads to, with their names. */
  majors: [number, string][];
}

/** Large, and nothing in them is a module's. */
const PASSED_OVER =
  /^\/(proc\/device-tree|sys\/(firmware|devices\/system|kernel\/(config|(debug\/)?slab|debug\/(gpio-mockup|fail\w+))|module\/\w+\/(?!parameters).*))$/;
const MOST_FILES = 4096;
const LONGEST_COMPLAINTS = 1024;
const WARNING_LEVEL = 4;

export async function survey({ vmlinux, machine: options, commands }: Scenario): Promise<Survey> {
  let complaints = '';
  const complain = (text: string): void => {
    complaints = (complaints + text).slice(-LONGEST_COMPLAINTS);
  };
  const { probe, deviceIds } = new Recorder();
  const shell = await Shell.boot(loadKernel(vmlinux), {
    ...options,
    probe,
    stdout() {},
    stderr: (bytes) => complain(Buffer.from(bytes).toString()),
    onLog: ({ level, text }) => level <= WARNING_LEVEL && complain(`${text}\n`),
    onNotice() {},
  });
  const { machine } = shell;
  if (!machine.panicked) await shell.run(commands, { keepGoing: true });
  const found: Survey = {
    ...{ hasFailed: shell.hasFailed, hasReported: machine.reports.length > 0, complaints, deviceIds },
    ...{ modules: [], files: new Map(), bindings: [], interrupts: [], gpioInputs: [], majors: [] },
  };
  try {
    if (!machine.panicked) await look(new Files(machine.process('ls'), shell.place), found);
  } catch (thrown) {
    // A module has brought the kernel down meanwhile, as it will in the runs.
    if (!(thrown instanceof ProcessKilled)) throw thrown;
  }
  machine.dispose();
  return found;
}

async function look(files: Files, found: Survey): Promise<void> {
  const served = new Set<number | undefined>();
  const walk = async (directory: string): Promise<void> => {
    // A module's own thread may have removed it.
    for (const { name, mode, device } of await files.list(directory).catch(() => [])) {
      const path = `${directory}/${name}`;
      const type = mode & S_IFMT;
      if (PASSED_OVER.test(path) || found.files.size >= MOST_FILES) continue;
      if (type === S_IFCHR) served.add(device?.major);
      if (type === S_IFDIR) await walk(path);
      else if (type !== S_IFLNK) found.files.set(path, mode);
      else if (/^\/sys\/bus\/[^/]+\/drivers\/[^/]+$/.test(directory) && name !== 'module') found.bindings.push(path);
    }
  };
  for (const top of ['/dev', '/proc', '/sys']) await walk(top);

  const rows = async (path: string, row: RegExp): Promise<RegExpExecArray[]> =>
    found.files.has(path) ? [...(await files.readText(path)).matchAll(row)] : [];
  found.modules = [...(await loadedModules(files)).keys()];
  found.interrupts = (await rows('/proc/interrupts', /^ *(\d+):/gm)).map(([, irq]) => Number(irq));
  found.gpioInputs = (await rows('/sys/kernel/debug/gpio', /^ *gpio-(\d+) .*\) in /gm)).map(([, line]) => Number(line));
  found.majors = (await rows('/proc/devices', /^ *(\d+) (.*)/gm))
    .map(([, major, name = '']): [number, string] => [Number(major), name])
    .filter(([major, name]) => !served.has(major) && name !== 'misc');
}
