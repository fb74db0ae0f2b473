import type { LogRecord } from '../../../formats/boot-protocol.ts';
import { formatLogRecord } from '../../machine/log.ts';
import type { Call, Command } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { sleepInRealTime } from '../real-time.ts';

const LEVELS = ['emerg', 'alert', 'crit', 'err', 'warn', 'notice', 'info', 'debug'];
/** In virtual nanoseconds. */
const SHORTEST_STEP = 20e6;
const LONGEST_SILENCE = 120e9;

export const dmesg: Command = {
  operands: '',
  summary: "print the kernel's log",
  arity: [0, 0],
  options: {
    'read-clear': { short: 'c', help: 'clear it afterwards' },
    clear: { short: 'C', help: 'clear it, and print nothing' },
    notime: { short: 't', help: 'leave out the time stamps' },
    raw: { short: 'r', help: "begin each line with its level's number" },
    'console-level': { short: 'n', value: 'LEVEL', help: 'only set what the console shows, by name or from 1 to 8' },
    follow: { short: 'w', help: 'then let time pass, and print each new line' },
    'follow-new': { short: 'W', help: 'the same, without the earlier lines' },
    level: { short: 'l', value: 'LIST', help: `only these levels: ${LEVELS.join(',')}` },
  },
  async run(call) {
    const { options, machine } = call;
    const shown = options.get('console-level');
    if (shown !== undefined) {
      return call.files.write('/proc/sys/kernel/printk', /^[1-8]$/.test(shown) ? shown : `${levelNumber(shown) + 1}`);
    }
    const levels = (options.get('level')?.split(',') ?? LEVELS).map(levelNumber);
    const format = (record: LogRecord): string => {
      if (!levels.includes(record.level)) return '';
      const level = options.has('raw') ? `<${record.level}>` : '';
      return `${level}${options.has('notime') ? record.text : formatLogRecord(record)}\n`;
    };
    const past = options.has('clear') || options.has('follow-new') ? '' : machine.log.map(format).join('');
    if (options.has('clear') || options.has('read-clear')) machine.clearLog();
    return options.has('follow') || options.has('follow-new') ? follow(call, past, format) : call.print(past);
  },
};

/** Each line is printed as it is logged. The sleeps only keep the machine running, and wait for a signal. */
async function follow(
  { print, sys, shell }: Call,
  past: string,
  format: (record: LogRecord) => string,
): Promise<number> {
  let printing = print(past);
  let silence = 0;
  const listener = (record: LogRecord): void => {
    const text = format(record);
    if (!text) return;
    silence = 0;
    printing = printing.then((isRead) => isRead && print(text));
    // The loop below rethrows it.
    printing.catch(() => {});
  };
  const isPaced = !shell.job && (shell.isAttended || shell.state.options.has('realtime'));
  shell.logListeners.add(listener);
  try {
    while (await printing) {
      if (!shell.job && !isPaced && silence >= LONGEST_SILENCE) {
        throw new CommandError(
          `nothing was logged in ${LONGEST_SILENCE / 1e9} seconds`,
          'run it in the background, with &',
        );
      }
      const step = shell.job
        ? LONGEST_SILENCE
        : isPaced
          ? SHORTEST_STEP
          : Math.max(SHORTEST_STEP, Math.round(silence / 8));
      silence += step;
      if (!isPaced) shell.countRound();
      if ((await (isPaced ? sleepInRealTime(sys, step) : sys.nanosleep(step))) < 0) return 1;
    }
    return 0;
  } finally {
    shell.logListeners.delete(listener);
  }
}

function levelNumber(name: string): number {
  if (!LEVELS.includes(name)) throw new CommandError(`unknown level '${name}'`, `choose among ${LEVELS.join(', ')}`);
  return LEVELS.indexOf(name);
}
