// Reads one statement's tokens from left to right: words, strings and expressions.
import { fail } from '../../ground/diagnostic.ts';
import { type Comparison, type Expression, MODULE, type Model, NO, type Place, type Sym, YES } from '../model/model.ts';
import type { Scanner, Token } from './scanner.ts';

export const MAX_NESTING = 200;

const COMPARISONS: readonly Comparison[] = ['=', '!=', '<', '<=', '>', '>='];

export class Statement implements Place {
  readonly file: string;
  readonly line: number;
  private next = 0;
  private depth = 0;

  constructor(
    private readonly tokens: readonly Token[],
    readonly scanner: Scanner,
    readonly model: Model,
    /** Makes the constant that will hold a pending word. */
    private readonly placeholder: (ticket: string) => Sym,
  ) {
    this.file = scanner.file;
    this.line = scanner.line;
  }

  get isAtEnd(): boolean {
    return this.next === this.tokens.length;
  }

  keyword(): string {
    return this.take('a keyword', (token) => token.kind === 'word').text;
  }

  /** Consumes this keyword or operator if it comes next. */
  accept(text: string): boolean {
    const token = this.tokens[this.next];
    if (token?.text !== text || (token.kind !== 'word' && token.kind !== 'operator')) return false;
    this.next++;
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) this.unexpected(`'${text}'`);
  }

  /** A quoted string; or a bare word, as old trees have. */
  text(what: string): string {
    return this.take(what, (token) => token.kind === 'string' || isName(token)).text;
  }

  name(): string {
    return this.take("a symbol's name", isName).text;
  }

  option(): Sym {
    const symbol = this.model.word(this.name());
    if (symbol.isConstant) this.reject(`'${symbol.name}' is a constant, and cannot name a symbol`);
    return symbol;
  }

  operand(): Sym {
    const { kind, text } = this.take('a symbol or a value', isOperand);
    if (kind === 'pending') return this.placeholder(text);
    return kind === 'string' ? this.model.constant(text) : this.model.word(text);
  }

  value(): Expression {
    return this.chain('||', false);
  }

  condition(): Expression {
    return this.chain('||', true);
  }

  /** The condition after `if`, if there is one. */
  guard(): Expression | undefined {
    return this.accept('if') ? this.condition() : undefined;
  }

  /** `X`, or `X if Y`, which holds also while Y is `n`. */
  dependency(): Expression {
    const dependency = this.condition();
    const guard = this.guard();
    return guard ? { op: '||', operands: [dependency, this.isExactly(guard, NO)] } : dependency;
  }

  end(): void {
    if (!this.isAtEnd) this.unexpected('the end of the line');
  }

  /** Fails, pointing at the token that was read last. */
  reject(message: string, fix?: string): never {
    const token = this.tokens[this.next - 1] as Token;
    fail(message, { location: this.scanner.locate(token.start, token.end), fix });
  }

  private chain(op: '&&' | '||', isCondition: boolean): Expression {
    let operands: Expression[] | undefined;
    for (;;) {
      const operand = op === '||' ? this.chain('&&', isCondition) : this.factor(isCondition);
      const continues = this.accept(op);
      if (!continues && !operands) return operand;
      operands ??= [];
      operands.push(operand);
      if (!continues) return { op, operands };
    }
  }

  private factor(isCondition: boolean): Expression {
    const isNegated = this.accept('!');
    if (!isNegated && !this.accept('(')) return this.comparison(isCondition);
    if (++this.depth > MAX_NESTING) this.reject(`the expression nests deeper than the limit of ${MAX_NESTING}`);
    const inner = isNegated ? this.factor(isCondition) : this.chain('||', isCondition);
    this.depth--;
    if (isNegated) return { op: '!', operand: inner };
    this.expect(')');
    return inner;
  }

  private comparison(isCondition: boolean): Expression {
    const left = this.operand();
    const op = this.tokens[this.next]?.kind === 'operator' && COMPARISONS.find((operator) => this.accept(operator));
    if (op) return { op, left, right: this.operand() };
    return isCondition && left === this.model.tristates[MODULE] ? this.model.moduleOnly : left;
  }

  /** Only symbols can be compared, so the test goes down to them. */
  private isExactly(expression: Expression, value: typeof NO | typeof YES): Expression {
    if (expression.op === 'symbol') return { op: '=', left: expression, right: this.model.tristates[value] };
    if (expression.op === '!') return this.isExactly(expression.operand, value === NO ? YES : NO);
    if (!('operands' in expression)) return value === YES ? expression : { op: '!', operand: expression };
    const op = (expression.op === '&&') === (value === YES) ? '&&' : '||';
    return { op, operands: expression.operands.map((operand) => this.isExactly(operand, value)) };
  }

  private take(what: string, fits: (token: Token) => boolean): Token {
    const token = this.tokens[this.next];
    if (!token || !fits(token)) this.unexpected(what);
    this.next++;
    return token;
  }

  private unexpected(expected: string): never {
    const token = this.tokens[this.next];
    const { start, end } = token ?? { start: this.tokens.at(-1)?.end ?? 0, end: undefined };
    const found = token ? `'${token.text.slice(0, 60)}'` : 'the end of the line';
    fail(`syntax error: expected ${expected}, but found ${found}`, { location: this.scanner.locate(start, end) });
  }
}

function isName(token: Token): boolean {
  return token.kind === 'expanded' || (token.kind === 'word' && token.text !== 'if');
}

function isOperand(token: Token): boolean {
  return token.kind === 'string' || token.kind === 'pending' || isName(token);
}
