// Ctrl-R: finds an earlier line by a piece of it, as it is typed.
import type { Key } from 'node:readline';

export class HistorySearch {
  readonly #history: readonly string[];
  /** What was on the line before. */
  readonly #original: string;
  #query = '';
  #index = -1;
  #hasFailed = false;

  /** `history` has the latest line first. */
  constructor(history: readonly string[], original: string) {
    this.#history = history;
    this.#original = original;
  }

  get prompt(): string {
    return `(${this.#hasFailed ? 'failed ' : ''}reverse-i-search)\`${this.#query}': `;
  }

  get line(): string {
    return this.#history[this.#index] ?? this.#original;
  }

  /** Returns false for a key that ends the search. Ctrl-G does, and brings the original line back. */
  press(text: string | undefined, { ctrl, meta, name }: Key): boolean {
    if (ctrl && name === 'r') this.#find(this.#index + 1);
    else if (name === 'backspace') {
      this.#query = this.#query.slice(0, -1);
      this.#find(0);
    } else if (text && text >= ' ' && !ctrl && !meta) {
      this.#query += text;
      this.#find(this.#index);
    } else {
      if (ctrl && name === 'g') this.#index = -1;
      return false;
    }
    return true;
  }

  #find(from: number): void {
    const found = this.#history.findIndex((line, index) => index >= from && line.includes(this.#query));
    this.#hasFailed = found < 0;
    if (found >= 0) this.#index = found;
  }
}
