import { formatLogRecord } from '../../machine/log.ts';
import type { Command } from '../command.ts';
import { CommandError } from '../command-error.ts';

const LEVELS = ['emerg', 'alert', 'crit', 'err', 'warn', 'notice', 'info', 'debug'];

export const dmesg: Command = {
  operands: '',
  summary: "print the kernel's log",
  arity: [0, 0],
  options: {
    'read-clear': { short: 'c', help: 'clear it afterwards' },
    clear: { short: 'C', help: 'clear it, and print nothing' },
    notime: { short: 't', help: 'leave out the time stamps' },
    raw: { short: 'r', help: "begin each line with its level's number" },
    level: { short: 'l', value: 'LIST', help: `only these levels: ${LEVELS.join(',')}` },
  },
  async run({ options, machine, print }) {
    const levels = (options.get('level')?.split(',') ?? LEVELS).map(levelNumber);
    const records = options.has('clear') ? [] : machine.log.filter(({ level }) => levels.includes(level));
    if (options.has('clear') || options.has('read-clear')) machine.clearLog();
    const lines = records.map((record) => {
      const level = options.has('raw') ? `<${record.level}>` : '';
      return `${level}${options.has('notime') ? record.text : formatLogRecord(record)}\n`;
    });
    await print(lines.join(''));
  },
};

function levelNumber(name: string): number {
  if (!LEVELS.includes(name)) throw new CommandError(`unknown level '${name}'`, `choose among ${LEVELS.join(', ')}`);
  return LEVELS.indexOf(name);
}
