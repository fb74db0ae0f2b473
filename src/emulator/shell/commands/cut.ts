import { linesOf } from '../channel.ts';
import type { Command } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { forEachInput } from './inputs.ts';

export const cut: Command = {
  operands: '[FILE...]',
  summary: 'print some fields or bytes of each line; a LIST is as in 1,3-5,7-',
  options: {
    fields: { short: 'f', value: 'LIST', help: 'these fields' },
    delimiter: { short: 'd', value: 'CHARACTER', help: 'what separates fields, if not a tab' },
    'only-delimited': { short: 's', help: 'leave out the lines that have no delimiter' },
    bytes: { short: 'b', value: 'LIST', help: 'these bytes' },
    characters: { short: 'c', value: 'LIST', help: 'the same' },
  },
  run(call) {
    const { options } = call;
    const [list, more] = ['fields', 'bytes', 'characters'].flatMap((name) => options.get(name) ?? []);
    if (list === undefined || more !== undefined) throw new CommandError('give one of -f, -b and -c');
    const ranges = list.split(',').map(rangeOf);
    const delimiter = options.has('fields') ? (options.get('delimiter') ?? '\t') : '';
    if (options.has('fields') ? Buffer.byteLength(delimiter) !== 1 : options.has('delimiter')) {
      throw new CommandError('the delimiter must be a single character, and goes with -f');
    }
    const isWanted = (_: string, index: number): boolean =>
      ranges.some(([first, last]) => first <= index + 1 && index < last);
    return forEachInput(call, call.args, async (chunks) => {
      for await (const bytes of linesOf(chunks)) {
        const line = bytes.toString('latin1').replace(/\n$/, '');
        const isDelimited = line.includes(delimiter);
        if (!isDelimited && options.has('only-delimited')) continue;
        const kept = isDelimited ? line.split(delimiter).filter(isWanted).join(delimiter) : line;
        if (!(await call.print(Buffer.from(`${kept}\n`, 'latin1')))) break;
      }
    });
  },
};

function rangeOf(text: string): [first: number, last: number] {
  const [, from, to = from] = /^(?=-?\d)(\d*)(?:-(\d*))?$/.exec(text) ?? [];
  const [first, last] = [from === '' ? 1 : Number(from), to === '' ? Number.POSITIVE_INFINITY : Number(to)];
  if (!(first >= 1 && first <= last)) throw new CommandError(`invalid range '${text}'`, 'count from 1, as in 1,3-5,7-');
  return [first, last];
}
