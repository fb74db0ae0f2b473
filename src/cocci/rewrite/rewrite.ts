// Applies all the matches of one rule to a file's text. Whatever no match touches is copied as it stands.
import { fail, locate } from '../../ground/diagnostic.ts';
import { lastAtMost, type Source } from '../code/source.ts';
import { encloses, type Node, type Span } from '../code/syntax.ts';
import { identityOf, lookUp, type State, textOf, type Value } from '../match/state.ts';
import type { Addition, Metavariable } from '../smpl/pattern.ts';
import { type Edit, editsOf, inTextOrder } from './edits.ts';
import { braced, indentAt, indented, outdented, place, type Splice } from './layout.ts';
import { COMMENT_END, dropEmptyLists, EMPTY_LIST, settleWhiteSpace } from './markers.ts';
import { fenced, resolveFences } from './parentheses.ts';

/** Edits that must be applied together: one, or all those that give one body its braces. */
interface Change extends Span {
  edits: Edit[];
  body?: Node;
}

export function rewrite(source: Source, matches: readonly State[]): string {
  const edits = matches.flatMap((state) => editsOf(state, source));
  const changes = changesOf(distinct(edits, source));
  const text = new Renderer(source, changes).render({ start: 0, end: source.text.length }, []);
  return resolveFences(source.path, settleWhiteSpace(text));
}

/** Paths that share a statement make the same edit there, which is fine. Different edits of one place are not. */
function distinct(edits: Edit[], source: Source): Edit[] {
  const seen = new Map<string, string>();
  return edits.filter((edit) => {
    const { start, end, additions, state } = edit;
    const parts = additions.flatMap((addition) =>
      addition.parts.map((part) => (typeof part === 'string' ? part : identityOf(requireValue(state, part, addition)))),
    );
    const where = `${start}-${end}:${start === end ? additions.map(({ location }) => location.line) : ''}`;
    const earlier = seen.get(where);
    if (earlier !== undefined && earlier !== parts.join('\0')) conflict(source, edit);
    seen.set(where, parts.join('\0'));
    return earlier === undefined;
  });
}

function changesOf(edits: Edit[]): Change[] {
  const ofBody = new Map<Node | undefined, Change>();
  for (const { body } of edits.filter(needsBraces)) {
    if (body) ofBody.set(body, { start: body.start, end: body.end, body, edits: [] });
  }
  const changes = [...ofBody.values()];
  for (const edit of edits) {
    const bracing = edit.layout !== 'within' || edit.start < edit.end ? ofBody.get(edit.body) : undefined;
    if (bracing) bracing.edits.push(edit);
    else changes.push({ start: edit.start, end: edit.end, edits: [edit] });
  }
  return changes.sort(inTextOrder);
}

/** Whether an edit leaves the body of an `if` or a loop as anything but one plain statement. */
function needsBraces({ body, layout, start, end, additions }: Edit): boolean {
  if (!body) return false;
  const spell = (part: Addition['parts'][number]): string =>
    typeof part === 'string' ? part : part.kind === 'statement list' ? 'a; b;' : 'a';
  const text = additions.map(({ parts }) => parts.map(spell).join('')).join('\n');
  const bringsItsOwn = text.split('{').length !== text.split('}').length;
  if (bringsItsOwn) return false;
  return layout !== 'within' || (start < end && /^$|;\s*\S|\n\S|^(const|let|if)\b/.test(text));
}

class Renderer {
  private readonly source: Source;
  private readonly changes: Change[];

  constructor(source: Source, changes: Change[]) {
    this.source = source;
    this.changes = changes;
  }

  /** The text of a span, changed. A metavariable's code may be moved by one match, the `mover`, and changed by another. */
  render(span: Span, inProgress: Change[], mover?: State): string {
    const { text } = this.source;
    let rendered = '';
    let at = span.start;
    let outer: Change | undefined;
    for (const change of this.changesIn(span)) {
      if (mover && change.edits[0]?.state === mover) continue;
      if (inProgress.includes(change) || (outer && change.start < outer.end && encloses(outer, change))) continue;
      if (outer && change.start < outer.end) conflict(this.source, change);
      const splice = this.splice(change, [...inProgress, change]);
      const start = Math.min(Math.max(at, splice.start), span.end);
      rendered += text.slice(at, start) + splice.text;
      at = Math.min(Math.max(start, splice.end), span.end);
      outer = change;
    }
    return rendered + text.slice(at, span.end);
  }

  private *changesIn(span: Span): Generator<Change> {
    const isWholeFile = span.end - span.start === this.source.text.length;
    const first = lastAtMost(span.start - 1, this.changes.length, (index) => this.changes[index]?.start ?? 0);
    for (let index = first; index < this.changes.length; index++) {
      const change = this.changes[index] as Change;
      if (change.start > span.end) return;
      const isAtEdge = change.start === change.end && (change.start === span.start || change.end === span.end);
      if (encloses(span, change) && (isWholeFile || !isAtEdge)) yield change;
    }
  }

  private splice({ edits, body }: Change, inProgress: Change[]): Splice {
    const { text } = this.source;
    const added = (edit: Edit): string => this.added(edit, inProgress);
    if (!body) return place(text, edits[0] as Edit, added(edits[0] as Edit));
    const replacement = edits.find(({ start, end }) => start < end);
    const own = replacement ? added(replacement) : outdented(this.render(body, inProgress), indentAt(text, body.start));
    const beside = (layout: Edit['layout']): string[] => edits.filter((edit) => edit.layout === layout).map(added);
    return braced(text, body, [...beside('above'), own, ...beside('below')]);
  }

  private added({ additions, state, replacesExpression }: Edit, inProgress: Change[]): string {
    const texts = additions.map((addition) => this.fill(addition, state, inProgress));
    const joined = texts.join(additions.every(({ shape }) => shape === 'statements') ? '\n' : ' ');
    return replacesExpression && additions.length === 1 && additions[0]?.shape === 'expression'
      ? fenced(joined)
      : joined;
  }

  private fill(addition: Addition, state: State, inProgress: Change[]): string {
    let text = '';
    for (const part of addition.parts) {
      if (typeof part === 'string') text += part;
      else
        text += indented(
          this.moved(part, requireValue(state, part, addition), state, inProgress),
          indentAt(text, text.length),
        );
    }
    return dropEmptyLists(text);
  }

  private moved({ kind }: Metavariable, value: Value, state: State, inProgress: Change[]): string {
    if (value.kind !== 'code') return textOf(value);
    const { source, span } = value;
    if (span.start === span.end) return EMPTY_LIST;
    const code = source === this.source ? this.render(span, inProgress, state) : textOf(value);
    const lines = outdented(code, indentAt(source.text, span.start));
    if (kind === 'statement list' && span.end > (value.nodes.at(-1)?.end ?? 0)) return lines + COMMENT_END;
    return kind === 'expression' || kind === 'constant' || kind === 'type' ? fenced(lines) : lines;
  }
}

function requireValue(state: State, variable: Metavariable, { location }: Addition): Value {
  const fix = 'move the added line into the branch or nest that matches it';
  return lookUp(state, variable) ?? fail(`'${variable.name}' has no value in this match`, { location, fix });
}

function conflict({ path, text }: Source, { start, end }: Span): never {
  fail('two matches of one rule change this code in different ways', { location: locate(path, text, start, end) });
}
