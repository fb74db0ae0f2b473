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

/** A fix for a name that is not there. A slip in one of the user's `own` names outranks a family such as `usb_*`. */
export function absenceAdvice(name: string, kernels: Iterable<string>, own: string[] = []): string | undefined {
  const listed = notSimulated().find(({ names }) => names.includes(name));
  const family = notSimulated().find(({ names }) => names.some((one) => one.includes('*') && matches(one, name)));
  const meant = listed ? undefined : nearest(name, family ? own : [...own, ...kernels]);
  if (meant && isSlip(name, meant)) return `did you mean '${meant}'?`;
  const entry = listed ?? family;
  return entry && `not simulated; ${entry.advice.replaceAll('`', '')}`;
}

/** Linux's names come in kin that are close in spelling: `rcu_read_lock_bh`, `time_after64` and `__wake_up` are no slips. */
function isSlip(typed: string, meant: string): boolean {
  const [a, b] = [typed, meant].map((name) => name.toLowerCase().replace(/^.*\//, '')) as [string, string];
  if (a === b) return true;
  const extra = a.includes(b) ? a.replace(b, '') : '';
  if (/^(_+|_\w+|\w+_|\d+)$/.test(extra) || (typed === typed.toUpperCase()) !== (meant === meant.toUpperCase()))
    return false;
  const isShuffled = [...a].sort().join() === [...b].sort().join();
  return distance(a, b) <= (a.length < 6 && !isShuffled ? 1 : 2);
}

export const UNLISTED = `not simulated, if Linux has it; ${join(packageRoot, 'docs/kernel-api.md')} lists all that is`;

function expandBraces(word: string): string[] {
  const [, before, choices, after] = /^(.*?)\{(.*?)\}(.*)$/.exec(word) ?? [];
  return choices === undefined ? [word] : choices.split(',').flatMap((choice) => expandBraces(before + choice + after));
}
