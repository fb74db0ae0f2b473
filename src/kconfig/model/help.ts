const TAB_WIDTH = 8;

/** The column that the blanks from `start` to `end` reach. */
export function indentation(text: string, start: number, end: number): number {
  let column = 0;
  for (let at = start; at < end; at++) column += text[at] === '\t' ? TAB_WIDTH - (column % TAB_WIDTH) : 1;
  return column;
}

/** An entry's help with the first line's indentation taken off every line. */
export function helpText(asWritten: string): string {
  let margin: number | undefined;
  const lines = asWritten.split('\n').map((line) => {
    const words = line.trim();
    if (!words) return '';
    const column = indentation(line, 0, line.indexOf(words));
    margin ??= column;
    return ' '.repeat(Math.max(0, column - margin)) + words;
  });
  return lines.join('\n').trim();
}
