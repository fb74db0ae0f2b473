import { decodeText } from '../../../ground/text.ts';
import { Collector } from '../channel.ts';
import type { Call, Command } from '../command.ts';

const NEWLINE = 10;
const BACKSLASH = 92;

export const read: Command = {
  operands: '[NAME...]',
  summary: "read a line into variables, the last of which takes the rest; fail at the input's end",
  optionsFirst: true,
  options: {
    raw: { short: 'r', help: 'a backslash is an ordinary character' },
    prompt: { short: 'p', value: 'TEXT', help: 'on a terminal, print this first' },
  },
  async run(call) {
    const { args, options, shell } = call;
    const names = args.length > 0 ? args : ['REPLY'];
    if (shell.channel(0)?.isTerminal) call.warn(options.get('prompt') ?? '');
    const { line, isWhole } = await readLine(call, options.has('raw'));
    const characters = line.match(options.has('raw') ? /./gsu : /\\.|[^\\]/gsu) ?? [];
    const fields = split(characters, shell.state.separators, names.length);
    for (const [index, name] of names.entries()) shell.state.set(name, fields[index] ?? '');
    return Number(!isWhole);
  },
};

/** A byte at a time, as sh does, so that the next command finds the rest. */
async function readLine({ stdin }: Call, isRaw: boolean): Promise<{ line: string; isWhole: boolean }> {
  const line = new Collector();
  let isEscaped = false;
  for (;;) {
    const { value: chunk } = await stdin(1)[Symbol.asyncIterator]().next();
    const byte: number | undefined = chunk?.[0];
    if (byte === undefined || (byte === NEWLINE && !isEscaped)) {
      return { line: decodeText(line.bytes()), isWhole: byte === NEWLINE };
    }
    if (isEscaped && byte !== NEWLINE) line.add(Uint8Array.of(BACKSLASH));
    isEscaped = byte === BACKSLASH && !isRaw && !isEscaped;
    if (!isEscaped && byte !== NEWLINE && byte !== 0) line.add(chunk);
  }
}

/** A character that a backslash protects comes with it, and so is no separator. */
function split(characters: string[], separators: string, count: number): string[] {
  const all = new Set(separators);
  const isBlank = (at: number): boolean => all.has(characters[at] ?? '') && /\s/.test(characters[at] ?? '');
  const text = (start: number, end: number): string =>
    characters
      .slice(start, end)
      .map((character) => character.replace(/^\\(?=.)/s, ''))
      .join('');
  let at = 0;
  let end = characters.length;
  while (isBlank(at)) at++;
  while (end > at && isBlank(end - 1)) end--;
  const fields: string[] = [];
  while (at < end && fields.length < count) {
    const start = at;
    while (at < end && !all.has(characters[at] as string)) at++;
    const stop = at;
    while (isBlank(at)) at++;
    if (all.has(characters[at] ?? '')) at++;
    while (isBlank(at)) at++;
    fields.push(text(start, fields.length === count - 1 && at < end ? end : stop));
  }
  return fields;
}
