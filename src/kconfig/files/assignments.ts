// The lines of a .config, a defconfig or a fragment. Reading them needs no Kconfig.
import { fail, type Location, type Report, warning } from '../../ground/diagnostic.ts';
import { readText } from '../../ground/text.ts';
import { type Dialect, LINUX } from '../model/dialect.ts';

export interface Assignment {
  /** Without the prefix. */
  name: string;
  /** As written, with any quotes; `n` for a line that says `is not set`. */
  value: string;
  isNotSetLine?: boolean;
  location?: Location;
}

/** After this many lines that mean nothing, a file is refused. */
const MAX_STRAY_LINES = 100;
const MAX_LINES = 200_000;
const MAX_LINE_LENGTH = 1 << 20;

const ASSIGNMENT = /^([\w./-]+)(\s*)=(\s*)(.*)$/s;
const NOT_SET = /^#\s*([\w./-]+)\s+is\s+not\s+set(\s+#.*)?$/;
const VALUE_AND_NOTE = /^("(?:[^"\\]|\\.)*"|[^\s"#]*)\s*#/;

/** Undefined if there is no such file. */
export function readAssignments(path: string, prefix: string, report: Report): Assignment[] | undefined {
  const text = readText(path);
  return text === undefined ? undefined : parseAssignments(text, path, prefix, report);
}

export function requireAssignments(path: string, prefix: string, report: Report): Assignment[] {
  return readAssignments(path, prefix, report) ?? fail('no such file', { location: { file: path } });
}

/** Near misses that Linux would drop are read as they were meant, with a warning. */
export function parseAssignments(text: string, file: string, prefix: string, report: Report): Assignment[] {
  if (text.includes('\0')) fail('this is not a configuration: it has a NUL byte', { location: { file } });
  const lines = text.split('\n', MAX_LINES + 1);
  if (lines.length > MAX_LINES) fail(`the file is longer than the limit of ${MAX_LINES} lines`, { location: { file } });
  const assignments: Assignment[] = [];
  let strays = 0;
  for (const [index, lineText] of lines.entries()) {
    const line = lineText.trim();
    const location = { file, line: index + 1 };
    if (line.length > MAX_LINE_LENGTH)
      fail(`the line is longer than the limit of ${MAX_LINE_LENGTH >> 20} MiB`, { location });
    const warn = (message: string, fix: string) =>
      report(warning(message, { location: { ...location, lineText }, fix }));
    if (line === '' || line.startsWith('#')) {
      const name = NOT_SET.exec(line)?.[1];
      if (!name?.startsWith(prefix)) continue;
      // `#CONFIG_X is not set` may as well be a line that was commented out, which is how Linux takes it.
      const fix = `write '# ${name} is not set'`;
      if (!/^#\s/.test(line)) {
        warn(`this is a comment, and does not turn ${name} off`, fix);
        continue;
      }
      if (!line.includes(' is not set') || !line.startsWith('# '))
        warn("Linux's tools do not accept these blanks", fix);
      assignments.push({ name: name.slice(prefix.length), value: 'n', isNotSetLine: true, location });
      continue;
    }
    const [, word, before, after, rest = ''] = ASSIGNMENT.exec(line) ?? [];
    if (word === undefined) {
      if (++strays > MAX_STRAY_LINES) fail('this does not look like a configuration', { location: { file } });
      warn(`unexpected data: ${line.slice(0, 80)}`, `write '${prefix}NAME=value' or '# ${prefix}NAME is not set'`);
      continue;
    }
    const name = word.startsWith(prefix) ? word.slice(prefix.length) : word;
    const value = VALUE_AND_NOTE.exec(rest)?.[1] ?? rest;
    const fix = `write '${prefix}${name}=${value}'`;
    if (!word.startsWith(prefix)) warn(`'${word}' lacks the prefix ${prefix}, and is read as ${prefix}${name}`, fix);
    else if (before || after) warn("there are blanks around '=', which Linux's tools do not accept", fix);
    assignments.push({ name, value, location });
  }
  return assignments;
}

export function quote(text: string, dialect: Dialect = LINUX): string {
  return dialect.rawStrings ? `"${text}"` : `"${text.replace(/["\\]/g, '\\$&')}"`;
}

/** Undefined unless the value starts with a whole quoted string. */
export function unquote(value: string, dialect: Dialect = LINUX): string | undefined {
  if (dialect.rawStrings) return /^"(.*)"$/s.exec(value)?.[1];
  return /^"((?:[^"\\]|\\.)*)"/s.exec(value)?.[1]?.replace(/\\(.)/gs, '$1');
}
