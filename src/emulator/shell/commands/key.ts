// Presses keys on the keyboard behind the i8042, which has the US layout and sends scancode set 1.
import type { Command } from '../command.ts';
import { CommandError } from '../command-error.ts';

const SCANCODE = '/sys/kernel/debug/sim/i8042/scancode';
const RELEASED = 0x80;
/** Nanoseconds between two bytes. */
const INTERVAL = 1e6;

/** Each row of keys: the code of its first, and what they type without Shift and with it. */
const ROWS: [number, string, string][] = [
  [0x02, '1234567890-=', '!@#$%^&*()_+'],
  [0x10, 'qwertyuiop[]', 'QWERTYUIOP{}'],
  [0x1e, "asdfghjkl;'`", 'ASDFGHJKL:"~'],
  [0x2b, '\\zxcvbnm,./', '|ZXCVBNM<>?'],
];
const NAMED = new Map([
  ...Object.entries({
    esc: 0x01,
    backspace: 0x0e,
    tab: 0x0f,
    enter: 0x1c,
    ctrl: 0x1d,
    shift: 0x2a,
    alt: 0x38,
    space: 0x39,
    capslock: 0x3a,
  }),
  ...Array.from({ length: 10 }, (_, index): [string, number] => [`f${index + 1}`, 0x3b + index]),
]);
const BLANKS = new Map(Object.entries({ ' ': 'space', '\n': 'enter', '\t': 'tab' }));

export const key: Command = {
  operands: 'KEY...',
  summary: 'press and release keys of the keyboard on IRQ 1: key a enter ctrl+c',
  arity: [1, Number.POSITIVE_INFINITY],
  options: { text: { short: 't', help: 'type the operands as text' } },
  complete: async () => [...NAMED.keys()],
  async run({ args, options, files, sys }) {
    const chords = options.has('text')
      ? [...args.join(' ')].map(codesOf)
      : args.map((chord) => chord.split(/(?<!^|\+)\+/).flatMap(codesOf));
    if (!(await files.stat(SCANCODE)))
      throw new CommandError('this kernel has no keyboard controller', 'build it with CONFIG_HAS_IOPORT=y');
    for (const code of chords.flatMap((codes) => [...codes, ...codes.toReversed().map((one) => one | RELEASED)])) {
      await files.write(SCANCODE, String(code));
      if ((await sys.nanosleep(INTERVAL)) < 0) return 1;
    }
    return 0;
  },
};

/** The keys that are held down for one. */
function codesOf(name: string): number[] {
  const named = NAMED.get(BLANKS.get(name) ?? name.toLowerCase());
  if (named) return [named];
  for (const [first, plain, shifted] of name.length === 1 ? ROWS : []) {
    if (plain.includes(name)) return [first + plain.indexOf(name)];
    if (shifted.includes(name)) return [...codesOf('shift'), first + shifted.indexOf(name)];
  }
  throw new CommandError(
    `there is no key '${name}'`,
    `give one character or one of ${[...NAMED.keys()].join(', ')}; -t types text`,
  );
}
