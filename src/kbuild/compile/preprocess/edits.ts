import type { Span } from 'oxc-parser';

interface Edit extends Span {
  text: string;
}

/** Changes to a source text that leave every line where it was, so that source maps and messages stay true. */
export class Edits {
  readonly #original: string;
  readonly #edits: Edit[] = [];

  constructor(original: string) {
    this.#original = original;
  }

  /** `text` must be one line. Edits that lie inside the span are dropped with it. */
  replace({ start, end }: Span, text: string): void {
    const blanked = this.#original.slice(start, end).replace(/[^\n]+/g, (line) => ' '.repeat(line.length));
    const newline = blanked.indexOf('\n');
    const covered = Math.min(text.length, newline === -1 ? blanked.length : newline);
    this.#edits.push({ start, end, text: text + blanked.slice(covered) });
  }

  insert(at: number, text: string): void {
    this.#edits.push({ start: at, end: at, text });
  }

  apply(): string {
    // At one offset: insertions first, then the widest replacement, which swallows the others.
    const width = ({ start, end }: Span): number => end - start || Number.MAX_SAFE_INTEGER;
    let text = '';
    let done = 0;
    for (const edit of this.#edits.sort((a, b) => a.start - b.start || width(b) - width(a))) {
      if (edit.start < done) continue;
      text += this.#original.slice(done, edit.start) + edit.text;
      done = edit.end;
    }
    return text + this.#original.slice(done);
  }
}
