// A rule's body is two texts in one: the code to find (context, - and * lines) and the code to add (+ lines). This
// keeps the first as tokens, and hangs each piece of the second, and each @metavariable, on one of them.
import { fail } from '../../ground/diagnostic.ts';
import type { Addition, Metavariable } from './pattern.ts';
import type { PatchText, Token } from './tokens.ts';

export interface PatternToken extends Token {
  variable?: Metavariable;
  attached: Metavariable[];
  before?: Addition;
  after?: Addition;
  /** Whether it is part of a `when` clause. */
  inWhen: boolean;
}

type Variables = ReadonlyMap<string, Metavariable>;

export function sliceBody(patch: PatchText, body: Token[], variables: Variables): PatternToken[] {
  const { kept, runs } = separate(patch, body, variables);
  for (const [index, run] of runs) {
    const add = (tokens: Token[]): Addition => additionOf(patch, tokens, variables);
    if (!replacesValueOnly(kept, index, run, add)) hang(patch, add(run), kept, index);
  }
  return kept;
}

/** `...` on its own, as opposed to the start of `...rest`. */
export function isDots(patch: PatchText, token: Token): boolean {
  return token.text === '...' && !/[\w$[]/.test(patch.text.charAt(token.end));
}

/** The tokens to find, and the runs of added tokens by how many of those come before them. */
function separate(patch: PatchText, body: Token[], variables: Variables) {
  const kept: PatternToken[] = [];
  const runs = new Map<number, Token[]>();
  for (let index = 0; index < body.length; index++) {
    const token = body[index] as Token;
    const previous = kept.at(-1);
    if (token.mark === '+') {
      runs.set(kept.length, [...(runs.get(kept.length) ?? []), token]);
    } else if (token.text === '@' && previous) {
      const name = body[++index] ?? token;
      const variable = variables.get(name.text);
      if (!variable) patch.fail(name, "a metavariable must follow '@'", `declare it: position ${name.text};`);
      previous.attached.push(variable);
    } else {
      const opensWhen =
        token.text === 'when' && previous !== undefined && (previous.inWhen || previous.text.endsWith('...'));
      const inWhen = opensWhen || (!token.startsLine && previous?.inWhen === true);
      const variable = token.kind === 'word' ? variables.get(token.text) : undefined;
      if (variable?.kind === 'position')
        patch.fail(token, 'a position must be attached to a token', `write token@${token.text}`);
      kept.push({ ...token, variable, attached: [], inWhen });
    }
  }
  return { kept, runs };
}

/**
 * Turns `- x = a;` `+ x = b;` into a change of `a` alone. What `x =` matched may be `const x: T =`, and must survive.
 */
function replacesValueOnly(
  kept: PatternToken[],
  end: number,
  run: Token[],
  add: (tokens: Token[]) => Addition,
): boolean {
  const start = kept.findLastIndex((token, index) => index < end && (token.mark !== '-' || token.kind === 'smpl')) + 1;
  const removed = kept.slice(start, end);
  const isSame = (index: number): boolean => removed[index]?.text === run[index]?.text;
  if (removed[1]?.text !== '=' || !isSame(0) || !isSame(1)) return false;
  const [oldEnd, newEnd] = [statementEnd(removed), statementEnd(run)];
  const [last, semicolon] = [removed[oldEnd - 1], removed[oldEnd]];
  if (!last || oldEnd <= 2 || newEnd <= 2 || !semicolon !== !run[newEnd]) return false;

  for (const token of [...removed.slice(0, 2), ...(semicolon ? [semicolon] : [])]) token.mark = ' ';
  last.after = add(run.slice(2, newEnd));
  if (newEnd + 1 < run.length) (removed.at(-1) ?? last).after = add(run.slice(newEnd + 1));
  return true;
}

function statementEnd(tokens: Token[]): number {
  const semicolon = outermost(tokens).find((token) => token.text === ';');
  return semicolon ? tokens.indexOf(semicolon) : tokens.length;
}

/** The tokens that no bracket encloses, with any closing bracket that has no opening one. */
function outermost(tokens: Token[]): Token[] {
  let depth = 0;
  return tokens.filter(({ text }) => {
    if (/^[([{]$/.test(text)) depth++;
    else if (/^[)\]}]$/.test(text) && depth > 0) depth--;
    else return depth === 0;
    return false;
  });
}

/** An addition takes the place of removed code if it can. Otherwise it follows a token, unless it starts a statement. */
function hang(patch: PatchText, addition: Addition, kept: PatternToken[], index: number): void {
  const [previous, next] = [holders(patch, kept, index - 1, -1), holders(patch, kept, index, 1)];
  const isRemoved = (tokens: PatternToken[]): boolean => tokens.some(({ mark }) => mark === '-');
  const startsStatement = addition.shape !== 'statements' && previous.some(({ text }) => /^[;{}]$/.test(text));
  const follows =
    isRemoved(previous) || next.length === 0 || (previous.length > 0 && !isRemoved(next) && !startsStatement);
  const [side, tokens] = follows ? (['after', previous] as const) : (['before', next] as const);
  if (tokens.length === 0 || tokens.some((token) => token[side])) {
    const fix = 'put it next to a line of code, or repeat it in each branch of the disjunction';
    fail('there is no code here to attach the added lines to', { location: addition.location, fix });
  }
  for (const token of tokens) token[side] = addition;
}

/** The token at an index, if it can hold an addition. Going into a disjunction, it is the nearest of each branch. */
function holders(patch: PatchText, kept: PatternToken[], index: number, direction: 1 | -1): PatternToken[] {
  const [entrance, exit] = direction === 1 ? ['\\(', '\\)'] : ['\\)', '\\('];
  const token = kept[index];
  if (!token || token.inWhen || isDots(patch, token)) return [];
  if (token.text !== entrance) return token.kind === 'smpl' ? [] : [token];
  const branches: PatternToken[][] = [];
  for (let at = index, depth = 0; kept[at] && (at === index || depth > 0); at += direction) {
    const text = kept[at]?.text;
    depth += Number(text === entrance) - Number(text === exit);
    if (at === index || (depth === 1 && text === '\\|')) branches.push(holders(patch, kept, at + direction, direction));
  }
  return branches.some((branch) => branch.length === 0) ? [] : branches.flat();
}

function additionOf(patch: PatchText, tokens: Token[], variables: Variables): Addition {
  const columnOf = ({ start }: Token): number => {
    const lineStart = patch.text.lastIndexOf('\n', start) + 1;
    return patch.text.slice(lineStart).search(/(?<=^\++\s*)[^\s+]|$/);
  };
  const margin = Math.min(...tokens.map(columnOf));
  const parts: Addition['parts'] = [];
  let previous: Token | undefined;
  for (const token of tokens) {
    const variable = token.kind === 'word' ? variables.get(token.text) : undefined;
    if (token.kind === 'smpl' || isDots(patch, token) || variable?.kind === 'position') {
      patch.fail(token, `'${token.text}' cannot be added`, 'match the code with a metavariable, and add that');
    }
    if (previous) {
      const gap = patch.text.slice(previous.end, token.start);
      parts.push(token.startsLine ? blankLines(gap) + gap.slice(gap.lastIndexOf('\n') + 1 + margin) : gap);
    }
    parts.push(variable ?? (token.kind === 'comment' ? token.text.replaceAll('\n+', '\n') : token.text));
    previous = token;
  }
  return { parts, shape: shapeOf(tokens, variables), location: patch.locate(tokens[0] as Token) };
}

/** A line break, and one more for each line of the gap that is a lone `+`. */
function blankLines(gap: string): string {
  return '\n'.repeat(1 + (gap.match(/\n\+[ \t]*(?=\n)/g)?.length ?? 0));
}

function shapeOf(tokens: Token[], variables: Variables): Addition['shape'] {
  const code = tokens.filter((token) => token.kind !== 'comment');
  const last = code.at(-1);
  if (!last || /^[;{}]$/.test(last.text) || /^(statement|declaration)/.test(variables.get(last.text)?.kind ?? '')) {
    return 'statements';
  }
  const count = (brackets: RegExp): number => code.filter(({ text }) => brackets.test(text)).length;
  const isList = outermost(code).some(({ text }) => text === ',' || variables.get(text)?.kind.endsWith('list'));
  return isList || count(/^[([]$/) !== count(/^[)\]]$/) ? 'fragment' : 'expression';
}
