// Time, tasks, CPUs and interrupts.
import type { TaskStatus } from '../../../formats/boot-protocol.ts';
import { LIMITS } from '../../machine/limits.ts';
import type { Command } from '../command.ts';
import { CommandError, orFail } from '../command-error.ts';
import { wholeNumber } from '../options.ts';
import { sleepInRealTime } from '../real-time.ts';

const NANOSECONDS: Record<string, number> = { us: 1e3, ms: 1e6, s: 1e9, m: 60e9, h: 3600e9, d: 86_400e9 };

export const sleep: Command = {
  operands: 'SECONDS',
  summary: 'let virtual time pass; us, ms, m, h or d may follow the number',
  arity: [1, 1],
  async run({ args: [text = ''], sys, shell }) {
    const [, amount, unit = 's'] = /^(\d+\.?\d*|\.\d+)(us|ms|s|m|h|d)?$/.exec(text) ?? [];
    const nanoseconds = Math.round(Number(amount) * (NANOSECONDS[unit] as number));
    if (Number.isNaN(nanoseconds)) throw new CommandError(`invalid time interval '${text}'`);
    if (!Number.isSafeInteger(nanoseconds)) throw new CommandError(`${text} is longer than the limit of 104 days`);
    const isPaced = shell.state.options.has('realtime') && !shell.job;
    return (await (isPaced ? sleepInRealTime(sys, nanoseconds) : sys.nanosleep(nanoseconds))) < 0 ? 1 : 0;
  },
};

export const ps: Command = {
  operands: '',
  summary: 'list the tasks, and what each waits in',
  async run({ sys, print }) {
    const tasks = await sys.tasks();
    const width = tasks.reduce((widest, { wchan = '' }) => Math.max(widest, wchan.length), 'WCHAN'.length);
    const row = (pid: unknown, cpu: unknown, state: string, wchan: string, command: string): string =>
      `${String(pid).padStart(5)} ${String(cpu).padStart(3)} ${state.padEnd(4)} ${wchan.padEnd(width)} ${command}\n`;
    const rows = tasks.map((task) => row(task.pid, task.cpu, task.state, task.wchan ?? '-', commandOf(task)));
    await print(row('PID', 'CPU', 'STAT', 'WCHAN', 'COMMAND') + rows.join(''));
  },
};

export const taskset: Command = {
  operands: 'MASK COMMAND [ARG...]',
  summary: 'run a command on some CPUs only',
  arity: [2, Number.POSITIVE_INFINITY],
  optionsFirst: true,
  options: { 'cpu-list': { short: 'c', help: 'give a list such as 0,2-3, not a hexadecimal mask' } },
  async run({ args: [set = '', ...argv], options, files, shell }) {
    const wanted = options.has('cpu-list') ? cpuList(set) : cpuMask(set);
    const online = (await files.readText('/sys/devices/system/cpu/online')).trim();
    const cpus = cpuList(online).filter((cpu) => wanted.includes(cpu));
    if (cpus.length === 0)
      throw new CommandError('failed to set affinity: Invalid argument', `choose among CPUs ${online}`);
    return shell.runOn(cpus, argv);
  },
};

export const irq: Command = {
  operands: 'LINE',
  summary: 'raise an interrupt',
  arity: [1, 1],
  async run({ args: [line = ''], sys }) {
    orFail(await sys.raise_irq(wholeNumber(line, 'interrupt number')), `cannot raise interrupt ${line}`);
  },
};

function commandOf({ comm, kthread, module }: TaskStatus): string {
  return (kthread ? `[${comm}]` : comm) + (module ? ` (in ${module})` : '');
}

function cpuList(text: string): number[] {
  return text.split(',').flatMap((range) => {
    const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(range) ?? [];
    if (!(Number(first) <= Number(last))) throw new CommandError(`failed to parse CPU list: ${text}`);
    return Array.from(
      { length: Math.min(Number(last) + 1, LIMITS.cpus.most) - Number(first) },
      (_, i) => Number(first) + i,
    );
  });
}

function cpuMask(text: string): number[] {
  const digits = text.replace(/^0x|,/gi, '');
  if (!/^[\da-f]+$/i.test(digits)) throw new CommandError(`failed to parse CPU mask: ${text}`);
  return [...BigInt(`0x${digits}`).toString(2)].reverse().flatMap((bit, cpu) => (bit === '1' ? [cpu] : []));
}
