// Where added text goes, and with what white space, so that it looks as if it had always been there.
import type { Node, Span } from '../code/syntax.ts';
import type { Edit } from './edits.ts';

/** Text, and the stretch of the source that it replaces. */
export interface Splice extends Span {
  text: string;
}

/** Stands where text was removed, until `closeGaps` has dealt with the white space around it. */
const GAP = '\ufdd0';
const TRAILING_COMMENT = /[ \t]*(\/\/.*|\/\*.*\*\/[ \t]*)?(?=\n|$)/y;

export function lineStart(text: string, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;
}

export function indentAt(text: string, offset: number): string {
  return /^[ \t]*/.exec(text.slice(lineStart(text, offset), offset + 1))?.[0] ?? '';
}

export function indentUnit(text: string): string {
  return /\{\n([ \t]+)\S/.exec(text)?.[1] ?? '  ';
}

export function place(text: string, edit: Edit, added: string): Splice {
  const { start, end, layout } = edit;
  const outer = indentAt(text, edit.statement?.start ?? start);
  const indent = layout === 'first' || layout === 'last' ? outer + indentUnit(text) : outer;
  const lines = indented(added, indent);
  const insert = (at: number, inserted: string): Splice => ({ start: at, end: at, text: inserted });
  if (layout === 'within') return added === '' ? { start, end, text: GAP } : spaced(text, edit, lines);
  if (layout === 'above' || layout === 'last') {
    const head = lineStart(text, start);
    if (head + indentAt(text, start).length === start) return insert(head, `${indent}${lines}\n`);
    return insert(start, layout === 'above' ? `${lines}\n${indent}` : `${GAP}\n${indent}${lines}\n${outer}`);
  }
  TRAILING_COMMENT.lastIndex = start;
  const comment = TRAILING_COMMENT.exec(text);
  return comment
    ? insert(start + comment[0].length, `\n${indent}${lines}`)
    : insert(start, `\n${indent}${lines}\n${indent}${GAP}`);
}

/** Gives braces to the body of an `if` or a loop, which has become `statements`. */
export function braced(text: string, body: Node, statements: string[]): Splice {
  const start = text.slice(0, body.start).trimEnd().length;
  const gap = text.slice(start, body.start);
  const [outer, own] = [indentAt(text, start - 1), indentAt(text, body.start)];
  const indent = gap.includes('\n') && own.length > outer.length ? own : outer + indentUnit(text);
  const lines = statements.filter(Boolean).map((statement) => `${indent}${indented(statement, indent)}\n`);
  const block = lines.length === 0 ? '{}' : `{\n${lines.join('')}${outer}}`;
  const followsComment = text.slice(lineStart(text, start), start).includes('//');
  return followsComment
    ? { start: body.start, end: body.end, text: block }
    : { start, end: body.end, text: ` ${block}` };
}

export function indented(lines: string, indent: string): string {
  return lines.replace(/\n(?=[^\n])/g, `\n${indent}`);
}

/** Lines that were at `indent`, moved to the margin. */
export function outdented(lines: string, indent: string): string {
  return lines.replaceAll(`\n${indent}`, '\n');
}

/** Drops the lines that removals left empty, and the spaces that they left doubled or dangling. */
export function closeGaps(text: string): string {
  if (!text.includes(GAP)) return text;
  return text
    .replace(/(?<=^|\n\n|\{\n)(?:[ \t]*\ufdd0[ \t\ufdd0]*\n)+\n/g, '')
    .replace(/\n\n(?:[ \t]*\ufdd0[ \t\ufdd0]*\n)+(?=[ \t]*\})/g, '\n')
    .replace(/^[ \t]*\ufdd0[ \t\ufdd0]*(\n|$)/gm, '')
    .replace(/(?<=\S)[ \t]*\ufdd0[ \t\ufdd0]*(?=[,;)\]\n])/g, '')
    .replace(/(?<=^|[\s([])\ufdd0[ \t\ufdd0]*/g, '')
    .replaceAll(GAP, '');
}

function spaced(text: string, { start, end }: Span, added: string): Splice {
  const plain = added.replace(/[\ufdd0-\ufdef]/g, '');
  const from = /^[,;)\]]/.test(plain)
    ? start - (/[ \t]*$/.exec(text.slice(lineStart(text, start), start))?.[0].length ?? 0)
    : start;
  const needsSpace = (left: string, right: string): boolean => {
    if (/[\w$]$/.test(left) && /^[\w$]/.test(right)) return true;
    if (start < end) return left.endsWith(',') && /^[^\s)\]]/.test(right);
    return (
      /[^\s([.!~]$/.test(left) &&
      /^[^\s,;:)\].]/.test(right) &&
      !(/[\w$)\]]$/.test(left) && /^[([]/.test(right) && !/\b(await|return|if|while)$/.test(left))
    );
  };
  const before = needsSpace(text.slice(Math.max(0, from - 7), from), plain) ? ' ' : '';
  return { start: from, end, text: before + added + (needsSpace(plain, text.charAt(end)) ? ' ' : '') };
}
