// `#define`, with parameters, `#`, `##` and `...`.
import { isIdentifier, refuse, spell, type Token } from './tokens.ts';

interface Macro {
  parameters?: string[];
  isVariadic: boolean;
  body: Token[];
}

/** Bounds both the time and the memory of a source whose macros multiply. */
const MAX_EXPANDED_TOKENS = 2_000_000;
const MAX_ARGUMENT_DEPTH = 100;

export class Macros {
  private readonly macros = new Map<string, Macro>();
  private expanded = 0;

  has(name: string): boolean {
    return this.macros.has(name);
  }

  undefine(name: string): void {
    this.macros.delete(name);
  }

  define(name: Token, rest: Token[]): void {
    if (rest[0]?.text !== '(' || rest[0].isSpaced) {
      this.macros.set(name.text, { isVariadic: false, body: rest });
      return;
    }
    const end = rest.findIndex(({ text }) => text === ')');
    const list = rest
      .slice(1, end)
      .map(({ text }) => text)
      .join('');
    if (end < 0 || !/^((\w+,)*(\w+|\w*\.\.\.))?$/.test(list))
      refuse(name, `the parameters of ${name.text} are not a list of names`);
    const parameters = list ? list.split(',').map((one) => one.replace('...', '') || '__VA_ARGS__') : [];
    this.macros.set(name.text, { parameters, isVariadic: list.endsWith('...'), body: rest.slice(end + 1) });
  }

  expand(tokens: readonly Token[], depth = 0): Token[] {
    const output: Token[] = [];
    const ahead = tokens.toReversed();
    for (let token = ahead.pop(); token; token = ahead.pop()) {
      const macro = token.hidden?.has(token.text) ? undefined : this.macros.get(token.text);
      if (!macro || (macro.parameters && ahead.at(-1)?.text !== '(')) {
        output.push(token);
        continue;
      }
      if (depth > MAX_ARGUMENT_DEPTH) refuse(token, `macros are nested deeper than the limit of ${MAX_ARGUMENT_DEPTH}`);
      const body = this.substitute(macro, macro.parameters ? takeArguments(token, macro, ahead) : [], depth);
      this.expanded += body.length + 1;
      if (this.expanded > MAX_EXPANDED_TOKENS)
        refuse(token, `macros expand to more than the limit of ${MAX_EXPANDED_TOKENS} tokens`);
      const { file, offset, isSpaced } = token;
      const hidden = new Set(token.hidden).add(token.text);
      for (let index = body.length - 1; index >= 0; index--) {
        const part = body[index] as Token;
        const own = isIdentifier(part.text) && part.hidden?.has(part.text) ? part.hidden : hidden;
        ahead.push({ text: part.text, isSpaced: index === 0 ? isSpaced : part.isSpaced, file, offset, hidden: own });
      }
    }
    return output;
  }

  private substitute({ parameters = [], body }: Macro, args: Token[][], depth: number): Token[] {
    const result: Token[] = [];
    const argumentFor = (token: Token | undefined): Token[] | undefined => args[parameters.indexOf(token?.text ?? '')];
    let hasLeftSide = false;
    for (let index = 0; index < body.length; index++) {
      const token = body[index] as Token;
      if (token.text === '##') continue;
      const isPasted = body[index - 1]?.text === '##';
      const quoted = token.text === '#' && argumentFor(body[index + 1]);
      const argument = argumentFor(token);
      let parts = [token];
      if (quoted) parts = [{ ...(body[++index] as Token), text: JSON.stringify(spell(quoted)) }];
      else if (argument)
        parts = isPasted || body[index + 1]?.text === '##' ? argument : this.expand(argument, depth + 1);
      const [first, ...rest] = parts;
      const left = isPasted && hasLeftSide && first ? result.pop() : undefined;
      if (first)
        result.push(
          left ? { ...left, text: left.text + first.text, hidden: undefined } : { ...first, isSpaced: token.isSpaced },
        );
      for (const part of rest) result.push(part);
      hasLeftSide = first !== undefined || (isPasted && hasLeftSide);
    }
    return result;
  }
}

/** `ahead` is a stack, with the `(` on top. */
function takeArguments(name: Token, { parameters = [], isVariadic }: Macro, ahead: Token[]): Token[][] {
  const args: Token[][] = [[]];
  ahead.pop();
  for (let depth = 0; ; ) {
    const token = ahead.pop() ?? refuse(name, `the arguments of ${name.text} are never closed`, 'end them with )');
    if (token.text === ')' && depth === 0) break;
    depth += Number(token.text === '(') - Number(token.text === ')');
    if (token.text === ',' && depth === 0 && !(isVariadic && args.length === parameters.length)) args.push([]);
    else args.at(-1)?.push(token);
  }
  if (parameters.length === 0 && args.length === 1 && args[0]?.length === 0) return [];
  if (isVariadic && args.length === parameters.length - 1) args.push([]);
  if (args.length !== parameters.length)
    refuse(name, `${name.text} takes ${parameters.length} arguments, and is given ${args.length}`);
  return args;
}
