import { SIGNALS, SIGTERM } from '../../../formats/signals.h.ts';
import type { Command } from '../command.ts';
import { CommandError, orFail, strerror } from '../command-error.ts';
import { lastFailure } from '../failure.ts';
import { requireKernelWith } from '../users.ts';

/** Linux's limit. What `$!` gives is above it. */
const PID_MAX = 1 << 22;
const EPERM = 1;

export const jobs: Command = {
  operands: '',
  summary: 'list the jobs that were started with & and are still running',
  arity: [0, 0],
  options: { pids: { short: 'p', help: 'print only what $! was for each' } },
  run({ options, print, shell }) {
    const running = [...shell.jobs.running.values()].filter(({ parent }) => parent === shell.job);
    const lines = running.map(({ id, number, text }, index) => {
      const mark = ['+', '-'][running.length - 1 - index] ?? ' ';
      return options.has('pids')
        ? `${id}\n`
        : `[${number}] ${mark} Running    ${text.trim().replace(/\s*\n\s*/g, ' ')}\n`;
    });
    return print(lines.join(''));
  },
};

export const wait: Command = {
  operands: '[%JOB...]',
  summary: 'run the machine until the jobs started with & are done',
  async run({ args, shell: { jobs, job, state } }) {
    // The outermost shell also waits for what its subshells have left behind.
    const own = jobs.unclaimed.filter(({ owner }) => owner === state || !state.borrowed);
    const statuses = await jobs.wait(args.length > 0 ? args.map((name) => jobs.find(name, own)) : own, job);
    return lastFailure(state.isStrict ? statuses : args.length > 0 ? statuses.slice(-1) : []);
  },
};

export const kill: Command = {
  operands: '[-SIGNAL] %JOB|PID...',
  summary: 'end jobs that were started with &, or signal a program or a pid; the first job is %1, and the latest $!',
  arity: [1, Number.POSITIVE_INFINITY],
  async run({ args, sys, machine, shell: { jobs, job } }) {
    const [first = '', ...rest] = args[0] === '-s' ? [`-${args[1]}`, ...args.slice(2)] : args;
    const signal = /^-\w+$/.test(first) && rest.length > 0 ? signalNamed(first.slice(1)) : undefined;
    const names = signal === undefined ? args : rest;
    for (const name of names) {
      if (/^\d+$/.test(name) && Number(name) < PID_MAX) {
        requireKernelWith('signals for a pid', machine);
        // init ignores every signal, and whoever types 1 means %1.
        const result = name === '1' ? -EPERM : await sys.kill(Number(name), signal ?? SIGTERM);
        if (result < 0)
          throw new CommandError(`(${name}): ${strerror(result)}`, 'give its number, as in %1, for a job');
        continue;
      }
      const victim = jobs.find(name, [...jobs.running.values()]);
      const programs = signal ? machine.programsOf(victim) : [];
      for (const pid of programs) orFail(await sys.kill(pid, signal as number), name);
      // The shell's own commands have no handlers, so any signal ends them. Signal 0 only asks whether the job is there.
      if (programs.length > 0 || signal === 0) continue;
      if (job) throw new CommandError('only a command in the foreground can kill a job');
      await jobs.kill(victim);
    }
  },
};

export const pidof: Command = {
  operands: 'NAME',
  summary: 'print the pids of the tasks with this name',
  arity: [1, 1],
  async run({ args: [name = ''], sys, print }) {
    const pids = (await sys.tasks()).filter(({ comm }) => comm === name.slice(0, 15)).map(({ pid }) => pid);
    return pids.length > 0 ? print(`${[...new Set(pids)].join(' ')}\n`) : 1;
  },
};

function signalNamed(text: string): number {
  const name = text.toUpperCase().replace(/^SIG/, '');
  const number = /^\d+$/.test(text) ? text : Object.keys(SIGNALS).find((key) => SIGNALS[Number(key)] === name);
  if (number !== undefined) return Number(number);
  throw new CommandError(`invalid signal: '${text}'`, `give a number, or one of ${Object.values(SIGNALS).join(' ')}`);
}
