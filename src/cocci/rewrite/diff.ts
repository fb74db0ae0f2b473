// The unified diffs of the patch and context modes.
import { createRequire } from 'node:module';
import { fail } from '../../ground/diagnostic.ts';
import type { Span } from '../code/syntax.ts';

const CONTEXT_LINES = 3;
const MAX_HEADING = 40;

/** A line with its line end, if it has one. */
interface Line {
  sign: ' ' | '-' | '+';
  text: string;
}

/**
 * A diff that `patch -p1` applies. `before` and `after` have plain line ends and no byte-order mark, but `saved` is
 * the file as it is on the disk, whose own the diff keeps.
 */
export function patchDiff(name: string, saved: Buffer, before: string, after: string): string {
  const mark = saved.toString('utf8', 0, 3) === '\ufeff' ? '\ufeff' : '';
  const lineEnds = saved.toString('latin1').match(/\r*\n|\r+$/g) ?? [];
  if (/^(fffe|feff)$/.test(saved.toString('hex', 0, 2)) || lineEnds.length < before.split('\n').length - 1) {
    fail("'patch' cannot change a file in this encoding, or with these line ends", {
      fix: 'save it as UTF-8, with LF or CRLF',
    });
  }
  // Only this mode needs the package, which takes as long to load as a small check does to run.
  const { diffArrays }: typeof import('diff') = createRequire(import.meta.url)('diff');
  let index = 0;
  const lines = diffArrays(linesOf(mark + before), linesOf(mark + after)).flatMap(({ added, removed, value }) =>
    value.map((text): Line => {
      const lineEnd = added ? (lineEnds[0] ?? '\n') : (lineEnds[index++] ?? '');
      return { sign: added ? '+' : removed ? '-' : ' ', text: text.replace(added ? /\n/ : /\n|$/, lineEnd) };
    }),
  );
  return unified(`a/${name}`, `b/${name}`, lines);
}

/** Shows the lines of interest, which count from 1, as if they were removed. */
export function contextDiff(path: string, text: string, starred: ReadonlySet<number>): string {
  return unified(
    path,
    '/tmp/nothing',
    linesOf(text).map((line, index) => ({ sign: starred.has(index + 1) ? '-' : ' ', text: line })),
  );
}

function unified(from: string, to: string, lines: Line[]): string {
  let body = '';
  let [passed, oldLine, newLine] = [0, 1, 1];
  let heading: Line | undefined;
  for (const { start, end } of hunksOf(lines)) {
    const before = lines.slice(passed, start);
    const shown = lines.slice(start, end);
    heading = before.findLast(isHeading) ?? heading;
    oldLine += countWithout('+', before);
    newLine += countWithout('-', before);
    passed = start;
    const ranges = `-${range(oldLine, countWithout('+', shown))} +${range(newLine, countWithout('-', shown))}`;
    body += `@@ ${ranges} @@${heading ? ` ${heading.text.slice(0, MAX_HEADING).trimEnd()}` : ''}\n`;
    for (const { sign, text } of shown) {
      body += sign + text + (text.endsWith('\n') ? '' : '\n\\ No newline at end of file\n');
    }
  }
  const [oldName, newName] = [quoted(from), quoted(to)];
  return body && `diff -u -p ${oldName} ${newName}\n--- ${oldName}\n+++ ${newName}\n${body}`;
}

/** The stretches of lines to show: each change with its context, joined where those touch. */
function hunksOf(lines: Line[]): Span[] {
  const hunks: Span[] = [];
  lines.forEach(({ sign }, index) => {
    if (sign === ' ') return;
    const [start, end] = [Math.max(0, index - CONTEXT_LINES), index + CONTEXT_LINES + 1];
    const last = hunks.at(-1);
    if (last && start <= last.end) last.end = end;
    else hunks.push({ start, end });
  });
  return hunks;
}

function isHeading({ sign, text }: Line): boolean {
  return sign !== '+' && /^[A-Za-z_$]/.test(text);
}

function countWithout(absent: Line['sign'], lines: Line[]): number {
  return lines.reduce((count, { sign }) => count + Number(sign !== absent), 0);
}

function range(start: number, length: number): string {
  return `${length === 0 ? start - 1 : start},${length}`;
}

function linesOf(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

/** As GNU diff quotes a name, and GNU patch reads it. */
function quoted(name: string): string {
  const escaped = name
    .replace(/["\\]/g, '\\$&')
    .replace(/\p{Cc}/gu, (control) => `\\${control.charCodeAt(0).toString(8).padStart(3, '0')}`);
  return escaped === name && !name.includes(' ') ? name : `"${escaped}"`;
}
