// Reading preprocessed text by patterns. What is one word in a device tree, such as `linux,code`, is several to the
// preprocessor, so its tokens are joined again, and a place in the text leads back to the token that it came from.
import { refuse, type Token } from './tokens.ts';

export class Cursor {
  at = 0;
  private readonly text: string;
  private readonly starts: number[] = [];

  /** `origin` is the place for an error if there are no tokens. */
  constructor(
    private readonly tokens: readonly Token[],
    private readonly origin: Token,
  ) {
    let length = 0;
    this.text = tokens
      .map(({ text, isSpaced }, index) => {
        const wouldJoin = /^\w/.test(text) && /^\w/.test(tokens[index - 1]?.text ?? '');
        const spelled = isSpaced || wouldJoin ? ` ${text}` : text;
        this.starts.push(length);
        length += spelled.length;
        return spelled;
      })
      .join('');
  }

  isAtEnd(): boolean {
    this.skipBlank();
    return this.at >= this.text.length;
  }

  sees(text: string): boolean {
    this.skipBlank();
    return this.text.startsWith(text, this.at);
  }

  take(text: string): boolean {
    const isThere = this.sees(text);
    if (isThere) this.at += text.length;
    return isThere;
  }

  /** The pattern must be sticky. */
  match(pattern: RegExp): RegExpExecArray | null {
    this.skipBlank();
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  need(text: string): void {
    if (this.take(text)) return;
    // What lacks its semicolon is before the next word, which may be lines away.
    if (text === ';') refuse(this.token(this.text.slice(0, this.at).trimEnd().length - 1), "expected ';' after this");
    this.expected(`'${text}'`);
  }

  expected(what: string, fix?: string): never {
    const found = this.isAtEnd() ? 'the end' : `'${this.token().text.slice(0, 40)}'`;
    refuse(this.token(), `expected ${what}, not ${found}`, fix);
  }

  /** Where the next word starts, for `token`. */
  place(): number {
    this.skipBlank();
    return this.at;
  }

  token(at: number = this.place()): Token {
    let [low, high] = [0, this.starts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((this.starts[middle] as number) <= at) low = middle;
      else high = middle;
    }
    return this.tokens[low] ?? this.origin;
  }

  private skipBlank(): void {
    if (this.text[this.at] === ' ') this.at++;
  }
}
