// Plays the outside world's part on the GPIO lines.
import type { Call, Command } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { sleep } from './tasks.ts';

const WIRES = '/sys/kernel/debug/gpio-mockup';
const LINES = 64;
const BASE = 512;

interface Action {
  /** A word in brackets may be left out, and one with dots repeated. */
  usage: string;
  run(call: Call, operands: string[]): Promise<unknown>;
}

const ACTIONS: Record<string, Action> = {
  get: { usage: 'LINE', run: async ({ files, print }, [line]) => print(await files.readText(wireOf(line))) },
  set: { usage: 'LINE 0|1|z', run: set },
  pulse: { usage: 'LINE [SECONDS]', run: pulse },
  log: { usage: '[LINE...]', run: (call, lines) => printChanges(call, lines.map(lineOf), 0) },
  watch: { usage: 'SECONDS [LINE...]', run: watch },
  info: { usage: '', run: async ({ files, print }) => print(await files.readText('/sys/kernel/debug/gpio')) },
};

export const gpio: Command = {
  operands: `${Object.keys(ACTIONS).join('|')} OPERAND...`,
  summary: 'drive a GPIO line from outside, or watch one: gpio set 17 1; gpio watch 2 21',
  arity: [1, Number.POSITIVE_INFINITY],
  complete: async ({ args }) => (args.length === 0 ? Object.keys(ACTIONS) : []),
  async run(call) {
    const [name = '', ...operands] = call.args;
    const action = Object.hasOwn(ACTIONS, name) && ACTIONS[name];
    if (!action) throw new CommandError(`unknown action '${name}': there are ${Object.keys(ACTIONS).join(', ')}`);
    const words = action.usage.split(' ').filter(Boolean);
    const isTooMany = operands.length > words.length && !action.usage.includes('...');
    if (isTooMany || operands.length < words.filter((word) => !word.startsWith('[')).length)
      throw new CommandError(`usage: gpio ${name} ${action.usage}`);
    if (!(await call.files.stat(WIRES)))
      throw new CommandError('this kernel has no GPIO lines', 'build it with CONFIG_GPIOLIB=y');
    await action.run(call, operands);
  },
};

async function set({ files }: Call, [line, level = '']: string[]): Promise<void> {
  if (!/^[01z]$/.test(level)) throw new CommandError(`invalid level '${level}'`, 'give 0, 1, or z to let the line go');
  await files.write(wireOf(line), level);
}

/** To the other level and back, like a button. */
async function pulse(call: Call, [line = '', time = '10ms']: string[]): Promise<void> {
  const level = Number(await call.files.readText(wireOf(line)));
  for (const next of [1 - level, level]) {
    await set(call, [line, String(next)]);
    await sleep.run({ ...call, args: [time] });
  }
}

async function watch(call: Call, [time = '', ...lines]: string[]): Promise<void> {
  const wanted = lines.map(lineOf);
  const [seen = 0] = (await changes(call)).at(-1) ?? [];
  await sleep.run({ ...call, args: [time] });
  await printChanges(call, wanted, seen);
}

async function printChanges(call: Call, lines: number[], seen: number): Promise<void> {
  const all = await changes(call);
  const lost = (all[0]?.[0] ?? 1) - 1 - seen;
  if (lost > 0) call.warn(`gpio: ${lost} earlier changes are no longer kept\n`);
  const rows = all.filter(([serial, , line]) => serial > seen && (lines.length === 0 || lines.includes(line)));
  await call.print(
    rows.map(([, time, line, level]) => `[${time.toFixed(6).padStart(12)}] line ${line}: ${level}\n`).join(''),
  );
}

async function changes({ files }: Call): Promise<[serial: number, time: number, line: number, level: number][]> {
  const rows = (await files.readText(`${WIRES}/changes`)).split('\n').slice(0, -1);
  return rows.map((row) => row.split(' ').map(Number) as [number, number, number, number]);
}

function lineOf(text = ''): number {
  const number = /^\d+$/.test(text) ? Number(text) : LINES;
  const line = number >= BASE ? number - BASE : number;
  if (line >= LINES)
    throw new CommandError(
      `there is no line '${text}'`,
      `they are 0 to ${LINES - 1}, or ${BASE} to ${BASE + LINES - 1}`,
    );
  return line;
}

function wireOf(text: string | undefined): string {
  return `${WIRES}/gpiochip0/${lineOf(text)}`;
}
