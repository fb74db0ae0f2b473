/** Bytes or text that are not what they should be. Readers throw nothing else, whatever they are given. */
export class FormatError extends Error {
  override name = 'FormatError';
  /** Counted from 1, in a text format. */
  readonly line: number | undefined;

  constructor(message: string, line?: number) {
    super(message);
    this.line = line;
  }
}
