// The answer to a header, a name or a field that Linux has and this kernel lacks.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { distance } from 'fastest-levenshtein';
import { packageRoot } from '../../ground/package.ts';
import { nearest } from '../../ground/spelling.ts';

interface Entry {
  /** Each may have a `*`. */
  names: string[];
  advice: string;
}

let entries: Entry[] | undefined;

export function notSimulated(): Entry[] {
  entries ??= Array.from(
    readFileSync(join(packageRoot, 'src/kernel/not-simulated.txt'), 'utf8').matchAll(/^([^#\s].*)\r?\n +(.*)/gm),
    ([, names = '', advice = '']) => ({ names: names.split(' ').flatMap(expandBraces), advice }),
  );
  return entries;
}

export function matches(pattern: string, name: string): boolean {
  return new RegExp(`^${pattern.replaceAll('.', '\\.').replaceAll('*', '.*')}$`).test(name);
}

/** A fix for a name that is not there. A slip of the finger outranks a family such as `gpio_*`, but not a listed name. */
export function absenceAdvice(name: string, existing: Iterable<string>): string | undefined {
  const listed = notSimulated().find(({ names }) => names.includes(name));
  const meant = listed ? undefined : nearest(name, existing);
  const length = name.length - name.lastIndexOf('/') - 1;
  if (meant && distance(name.toLowerCase(), meant.toLowerCase()) <= (length < 4 ? 1 : length < 16 ? 2 : 3))
    return `did you mean '${meant}'?`;
  const entry =
    listed ?? notSimulated().find(({ names }) => names.some((one) => one.includes('*') && matches(one, name)));
  return entry && `not simulated; ${entry.advice.replaceAll('`', '')}`;
}

export const UNLISTED = `not simulated, if Linux has it; ${join(packageRoot, 'docs/kernel-api.md')} lists all that is`;

function expandBraces(word: string): string[] {
  const [, before, choices, after] = /^(.*?)\{(.*?)\}(.*)$/.exec(word) ?? [];
  return choices === undefined ? [word] : choices.split(',').flatMap((choice) => expandBraces(before + choice + after));
}
