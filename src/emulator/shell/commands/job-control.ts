import type { Command } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { lastFailure } from '../failure.ts';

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
  operands: '%JOB...',
  summary: 'end jobs that were started with &; the first is %1, and the latest $!',
  arity: [1, Number.POSITIVE_INFINITY],
  async run({ args, shell: { jobs, job } }) {
    if (job) throw new CommandError('only a command in the foreground can kill a job');
    // There is only one signal, so it makes no difference which is named. Signal 0 only asks whether the job is there.
    for (const name of args.length > 1 && /^-\w+$/.test(args[0] ?? '') ? args.slice(1) : args) {
      const victim = jobs.find(name, [...jobs.running.values()]);
      if (args[0] !== '-0') await jobs.kill(victim);
    }
  },
};
