// How kmod reads modprobe.d and depmod.d. A line that cannot be used is skipped, with a warning that says where and why.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Diagnostic, fail, warning } from '../ground/diagnostic.ts';
import { didYouMean } from '../ground/spelling.ts';
import { diagnosticsOf, isAbsence } from '../ground/system-error.ts';
import { readText } from '../ground/text.ts';

export interface Directive {
  /** How to write it. */
  form: string;
  /** Takes the words after the keyword, without any comment, and the whole line. Returns whether they have that form. */
  take(words: string[], line: string): boolean;
}

type Directives = Readonly<Record<string, Directive>>;

/** A file hides any of the same name in a later place. */
const PLACES = ['etc', 'run', 'usr/local/lib', 'usr/lib', 'lib'];
const LONGEST_LINE = 1 << 16;
/** A file with more is no configuration. */
const MOST_BAD_LINES = 20;

/** The *.conf files of a sandbox's directories of one name, and `others`, in order of their own names. */
export function confFiles(root: string, name: string, others: Record<string, string> = {}): string[] {
  const paths = new Map(Object.entries(others));
  for (const directory of PLACES.map((place) => join(root, place, name))) {
    for (const file of namesIn(directory)) {
      if (/^[^.].*\.conf$/.test(file) && !paths.has(file)) paths.set(file, join(directory, file));
    }
  }
  return [...paths].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, path]) => path);
}

/** Hands each line to its directive, and returns the warnings. */
export function readConfFiles(files: readonly string[], directives: Directives): Diagnostic[] {
  const warnings: Diagnostic[] = [];
  for (const file of files) {
    try {
      readFile(file, directives, warnings);
    } catch (thrown) {
      warnings.push(...diagnosticsOf(thrown).map((problem): Diagnostic => ({ ...problem, severity: 'warning' })));
    }
  }
  return warnings;
}

/** Double quotes protect blanks, and are kept for the kernel to remove. */
export function splitWords(line: string): string[] {
  return line.match(/(?:"[^"]*"?|[^\s"])+/g) ?? [];
}

function namesIn(directory: string): string[] {
  try {
    return readdirSync(directory);
  } catch (thrown) {
    if (isAbsence(thrown)) return [];
    throw thrown;
  }
}

function readFile(file: string, directives: Directives, warnings: Diagnostic[]): void {
  let badLines = 0;
  for (const { line, lineText } of logicalLines(readText(file) ?? '')) {
    const giveUp = (reason: string) => fail(`ignoring the rest of this file: ${reason}`, { location: { file, line } });
    if (lineText.length > LONGEST_LINE) giveUp(`a line is longer than ${LONGEST_LINE >> 10} KiB`);
    const words = splitWords(lineText);
    const comment = words.findIndex((word) => word.startsWith('#'));
    const [keyword, ...rest] = comment < 0 ? words : words.slice(0, comment);
    if (keyword === undefined) continue;
    const directive = Object.hasOwn(directives, keyword) ? directives[keyword] : undefined;
    if (directive?.take(rest, lineText)) continue;
    if (++badLines > MOST_BAD_LINES) giveUp(`it has more than ${MOST_BAD_LINES} bad lines`);
    const fix = directive ? `write: ${directive.form}` : didYouMean(keyword, Object.keys(directives));
    warnings.push(warning(`ignoring bad line starting with '${keyword}'`, { location: { file, line, lineText }, fix }));
  }
}

/** A backslash at the end of a line joins the next to it. */
function* logicalLines(text: string): Generator<{ line: number; lineText: string }> {
  let start = { line: 1, lineText: '' };
  for (const [index, physical] of text.split('\n').entries()) {
    const trimmed = physical.trimEnd();
    const isContinued = trimmed.endsWith('\\');
    start.lineText += isContinued ? trimmed.slice(0, -1) : physical;
    if (isContinued) continue;
    yield start;
    start = { line: index + 2, lineText: '' };
  }
  yield start;
}
