import { linesOf } from '../channel.ts';
import type { Call, Command } from '../command.ts';
import { wholeNumber } from '../options.ts';
import { forEachInput } from './inputs.ts';
import { type Matcher, matcherFor } from './matcher.ts';
import { posixRegExp } from './posix-regexp.ts';

export const grep: Command = {
  operands: 'PATTERN [FILE...]',
  summary: 'print the lines that match; fail if none does',
  arity: [1, Number.POSITIVE_INFINITY],
  options: {
    'extended-regexp': { short: 'E', help: 'PATTERN is an extended regular expression, not a basic one' },
    'fixed-strings': { short: 'F', help: 'PATTERN is plain text' },
    'ignore-case': { short: 'i', help: 'take capitals and small letters as one' },
    'word-regexp': { short: 'w', help: 'match whole words' },
    'line-regexp': { short: 'x', help: 'match whole lines' },
    'invert-match': { short: 'v', help: 'select the lines that do not match' },
    count: { short: 'c', help: 'print how many lines are selected' },
    quiet: { short: 'q', help: 'print nothing' },
    'only-matching': { short: 'o', help: 'print each match, not its line' },
    'line-number': { short: 'n', help: 'number the lines' },
    'max-count': { short: 'm', value: 'N', help: 'stop after N selected lines' },
    'after-context': { short: 'A', value: 'N', help: 'print N lines after each' },
    'before-context': { short: 'B', value: 'N', help: 'print N lines before each' },
    context: { short: 'C', value: 'N', help: 'print N lines around each' },
  },
  async run(call) {
    const [source = '', ...paths] = call.args;
    const matchesIn = matcherFor(patternOf(source, call.options), source);
    let total = 0;
    await forEachInput(call, paths, async (chunks, path) => {
      const label = paths.length > 1 ? [path] : [];
      const count = await search(call, matchesIn, chunks, label);
      if (call.options.has('count') && !call.options.has('quiet')) await call.print(`${[...label, count].join(':')}\n`);
      total += count;
    });
    return total > 0 ? 0 : 1;
  },
};

function patternOf(source: string, options: Call['options']): RegExp {
  const dialect = options.has('fixed-strings') ? 'fixed' : options.has('extended-regexp') ? 'extended' : 'basic';
  let pattern = posixRegExp(source, dialect).source;
  if (options.has('line-regexp')) pattern = `^(?:${pattern})$`;
  else if (options.has('word-regexp')) pattern = `(?<!\\w)(?:${pattern})(?!\\w)`;
  return new RegExp(pattern, options.has('ignore-case') ? 'gis' : 'gs');
}

/** Returns how many lines were selected. */
async function search(
  call: Call,
  matchesIn: Matcher,
  chunks: AsyncIterable<Uint8Array>,
  label: string[],
): Promise<number> {
  const { options } = call;
  const number = (name: string): number => wholeNumber(options.get(name) ?? options.get('context') ?? '0', 'count');
  const [before, after] = [number('before-context'), number('after-context')];
  const most = options.has('quiet') ? 1 : options.has('max-count') ? number('max-count') : Number.POSITIVE_INFINITY;
  const isSilent = options.has('quiet') || options.has('count');

  const recent: string[] = [];
  let [count, lineNumber, lastShown, trailing] = [0, 0, 0, 0];
  const show = (text: string, at: number, mark: string): string => {
    const gap = before + after > 0 && lastShown > 0 && at > lastShown + 1 ? '--\n' : '';
    lastShown = at;
    return `${gap}${[...label, ...(options.has('line-number') ? [at] : []), text].join(mark)}\n`;
  };

  for await (const bytes of linesOf(chunks)) {
    const line = bytes.toString().replace(/\n$/, '');
    const matches = matchesIn(line);
    let output = '';
    lineNumber++;
    if (count < most && (matches !== null) !== options.has('invert-match')) {
      count++;
      trailing = after;
      for (const [i, text] of recent.entries()) output += show(text, lineNumber - recent.length + i, '-');
      recent.length = 0;
      for (const text of options.has('only-matching') ? (matches ?? []).filter(Boolean) : [line])
        output += show(text, lineNumber, ':');
    } else if (trailing > 0) {
      trailing--;
      output = show(line, lineNumber, '-');
    } else if (recent.push(line) > before) {
      recent.shift();
    }
    if ((!isSilent && !(await call.print(output))) || (count >= most && trailing === 0)) break;
  }
  return count;
}
