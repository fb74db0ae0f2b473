// A lab: a folder with a text, a check and sources. The parts of a source that are the student's to write are marked, so
// one file gives both the starting point and the solution. docs/labs.md describes the marks.
import { existsSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fail } from '../../ground/diagnostic.ts';
import { packageRoot } from '../../ground/package.ts';
import { readText } from '../../ground/text.ts';
import type { Context } from '../context.ts';

export const CHECK_FILE = 'check.sh';
export const TEXT_FILE = 'README.md';

const LABS = join(packageRoot, 'labs');
const HELPERS = 'expect.sh';
const TASK = /^( *)\/\/ begin solution: (.*)\n((?:(?! *\/\/ begin solution).*\n)*?) *\/\/ end solution(?:: (.*))?\n/gm;

export interface Lab {
  name: string;
  /** By name. A file that is given whole is the same in both. */
  files: Map<string, { start: string; solution: string }>;
}

export function labNames(): string[] {
  return readdirSync(LABS).filter((name) => existsSync(join(LABS, name, CHECK_FILE)));
}

/** `LAB=` gives the number or the name of one of ours, or a directory. */
export function findLab(wanted: string, context: Context): Lab {
  const spellings = (name: string): string[] => [name, name.replace(/^\d+-/, ''), String(Number.parseInt(name, 10))];
  const ours = labNames().find((name) => spellings(name).includes(wanted.replace(/^0(?=\d$)/, '')));
  if (ours) return readLab(join(LABS, ours));
  if (existsSync(join(context.path(wanted), CHECK_FILE))) return readLab(context.path(wanted));
  return fail(`LAB=${wanted}: there is no such lab`, {
    fix: `name a directory that holds a ${CHECK_FILE}, or one of: ${labNames().join(', ')}`,
  });
}

/** The one of ours that a directory was started from. */
export function labIn(directory: string): Lab | undefined {
  const check = readText(join(directory, CHECK_FILE));
  const name = labNames().find((one) => readText(join(LABS, one, CHECK_FILE)) === check);
  return name === undefined ? undefined : readLab(join(LABS, name));
}

export function readLab(directory: string): Lab {
  const own = readdirSync(directory, { withFileTypes: true }).filter(
    (entry) => entry.isFile() && entry.name[0] !== '.',
  );
  const files: Lab['files'] = new Map();
  for (const path of [join(LABS, HELPERS), ...own.map(({ name }) => join(directory, name))]) {
    const text = readText(path) ?? '';
    if (text.includes('\0'))
      fail('a lab holds only text files', { location: { file: path }, fix: 'remove what was built there' });
    const start = text.replace(TASK, (_, indent, task, _solution, standIn) => {
      return `${indent}// TODO: ${task}\n${standIn ? `${indent}${standIn}\n` : ''}`;
    });
    if (/^\s*\/\/ (begin|end) solution/m.test(start)) {
      const fix = "put '// begin solution: TASK' and '// end solution' around each part, indented with spaces";
      fail('the marks of a solution do not pair up', { location: { file: path }, fix });
    }
    files.set(basename(path), { start, solution: text.replace(TASK, '$3') });
  }
  return { name: basename(directory), files };
}
