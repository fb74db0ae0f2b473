// The backslashes of `echo -e` and `printf`.
import { encodeText } from '../../../ground/text.ts';

const LETTERS: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27, '\\': 92 };

/** They differ in how octal is written, and in whether `\c` ends the output. */
const DIALECTS = {
  echo: /(\\(?:[abtnvfrec\\]|x[\da-fA-F]{1,2}|0[0-7]{0,3}))/,
  format: /(\\(?:[abtnvfre\\]|x[\da-fA-F]{1,2}|[0-7]{1,3}))/,
  argument: /(\\(?:[abtnvfrec\\]|x[\da-fA-F]{1,2}|0?[0-7]{1,3}))/,
};

export function unescaped(text: string, dialect: keyof typeof DIALECTS): { bytes: Buffer; isCut: boolean } {
  const pieces = text.split(DIALECTS[dialect]);
  const cut = pieces.findIndex((piece, i) => i % 2 === 1 && piece === '\\c');
  const kept = cut < 0 ? pieces : pieces.slice(0, cut);
  const bytes = Buffer.concat(kept.map((piece, i) => (i % 2 ? Buffer.of(byteOf(piece)) : encodeText(piece))));
  return { bytes, isCut: cut >= 0 };
}

function byteOf(sequence: string): number {
  const letter = sequence[1] as string;
  return (
    LETTERS[letter] ?? (letter === 'x' ? Number.parseInt(sequence.slice(2), 16) : Number.parseInt(sequence.slice(1), 8))
  );
}
