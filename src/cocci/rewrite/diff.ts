// The unified diffs of the patch and context modes.
import { diffArrays } from 'diff';
import { fail } from '../../ground/diagnostic.ts';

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
  const isShown = (index: number): boolean =>
    lines.slice(Math.max(0, index - CONTEXT_LINES), index + CONTEXT_LINES + 1).some(({ sign }) => sign !== ' ');
  const hunks: { oldStart: number; newStart: number; heading: string; lines: Line[] }[] = [];
  let [oldLine, newLine, heading, wasShown] = [1, 1, '', false];
  for (const [index, line] of lines.entries()) {
    const shown = isShown(index);
    if (shown && !wasShown) hunks.push({ oldStart: oldLine, newStart: newLine, heading, lines: [] });
    if (shown) hunks.at(-1)?.lines.push(line);
    if (line.sign !== '+' && /^[A-Za-z_$]/.test(line.text)) heading = ` ${line.text.slice(0, MAX_HEADING).trimEnd()}`;
    oldLine += Number(line.sign !== '+');
    newLine += Number(line.sign !== '-');
    wasShown = shown;
  }
  const body = hunks.map((hunk) => {
    const range = (start: number, absent: string): string => {
      const length = hunk.lines.filter(({ sign }) => sign !== absent).length;
      return `${length === 0 ? start - 1 : start},${length}`;
    };
    const text = hunk.lines.map(
      ({ sign, text }) => sign + text + (text.endsWith('\n') ? '' : '\n\\ No newline at end of file\n'),
    );
    return `@@ -${range(hunk.oldStart, '+')} +${range(hunk.newStart, '-')} @@${hunk.heading}\n${text.join('')}`;
  });
  const [oldName, newName] = [quoted(from), quoted(to)];
  return hunks.length === 0 ? '' : `diff -u -p ${oldName} ${newName}\n--- ${oldName}\n+++ ${newName}\n${body.join('')}`;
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
