export interface Line {
  /** Without blanks at either end. */
  text: string;
  /** Counted from 1. */
  number: number;
}

/** The lines that say something: not the blank ones, nor the `#` comments. */
export function contentLines(text: string): Line[] {
  return text
    .split('\n')
    .map((line, index) => ({ text: line.trim(), number: index + 1 }))
    .filter((line) => line.text !== '' && !line.text.startsWith('#'));
}

export function joinLines(lines: readonly string[]): string {
  return lines.map((line) => `${line}\n`).join('');
}
