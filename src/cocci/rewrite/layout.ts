// Where added text goes, and with what white space, so that it looks as if it had always been there.
import type { Node, Span } from '../code/syntax.ts';
import type { Edit } from './edits.ts';
import { FIXED_BREAK, GAP, withoutMarkers } from './markers.ts';

/** Text, and the stretch of the source that it replaces. */
export interface Splice extends Span {
  text: string;
}

const TRAILING_COMMENT = /[ \t]*(\/\/.*|\/\*.*\*\/[ \t]*)?(?=\n|$)/y;

function lineStart(text: string, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;
}

export function indentAt(text: string, offset: number): string {
  return /^[ \t]*/.exec(text.slice(lineStart(text, offset), offset + 1))?.[0] ?? '';
}

function indentUnit(text: string): string {
  return /\{\n([ \t]+)\S/.exec(text)?.[1] ?? '  ';
}

export function place(text: string, edit: Edit, added: string): Splice {
  const { start, end, layout } = edit;
  const outer = indentAt(text, edit.statement?.start ?? start);
  const indent = layout === 'first' || layout === 'last' ? outer + indentUnit(text) : outer;
  const lines = indented(added, indent);
  const insert = (at: number, inserted: string): Splice => ({ start: at, end: at, text: inserted });
  if (layout === 'within')
    return added === '' ? removal(text, edit) : spaced(text, withTidyCommas(text, { start, end, text: lines }));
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
  return lines.includes('`') ? lines.replaceAll('\n', FIXED_BREAK) : lines.replaceAll(`\n${indent}`, '\n');
}

/** If the head of an `if` or a loop goes, its body takes its place. */
function removal(text: string, { start, end, statement }: Edit): Splice {
  const indent = indentAt(text, start);
  const isHead =
    !statement && text[end - 1] === ')' && text[end] === '\n' && lineStart(text, start) + indent.length === start;
  const below = isHead ? indentAt(text, text.indexOf('\n', end + 1)) : '';
  return { start, end: below.length > indent.length ? end + 1 + below.length : end, text: GAP };
}

/** Added list elements bring commas of their own, which the list may turn out not to need. */
function withTidyCommas(text: string, splice: Splice): Splice {
  const { start, end } = splice;
  let added = splice.text;
  if (added.endsWith(',') && /[)\]]/.test(text.charAt(end))) added = added.slice(0, -1);
  if (!/^[,;)\]]/.test(added)) return { start, end, text: added };
  let from = start;
  while (/\s/.test(text.charAt(from - 1))) from--;
  if (text.slice(lineStart(text, from), from).includes('//')) from = start;
  if (/[([,]/.test(text.charAt(from - 1))) added = added.replace(/^,\s*/, '');
  return { start: from, end: start === end ? from : end, text: added };
}

function spaced(text: string, { start, end, text: added }: Splice): Splice {
  const plain = withoutMarkers(added);
  const needsSpace = (left: string, right: string): boolean => {
    if (/[\w$]$/.test(left) && /^[\w$]/.test(right)) return true;
    if (start < end) return left.endsWith(',') && /^[^\s)\]]/.test(right);
    const isCall = /[\w$)\]]$/.test(left) && /^[([]/.test(right) && !/\b(await|return|if|while)$/.test(left);
    return /[^\s([.!~]$/.test(left) && /^[^\s,;:)\].]/.test(right) && !isCall;
  };
  const before = needsSpace(text.slice(Math.max(0, start - 'return '.length), start), plain) ? ' ' : '';
  return { start, end, text: before + added + (needsSpace(plain, text.charAt(end)) ? ' ' : '') };
}
