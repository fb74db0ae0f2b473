import { fail, type Location } from '../../ground/diagnostic.ts';
import { backslashesBefore, skipSpace, trimEnd } from './words.ts';

const MAX_LINES = 1_000_000;

/** A logical line: physical lines that end in a backslash are joined to the next, backslash and newline kept. */
export interface Line {
  file: string;
  number: number;
  text: string;
}

export function splitLines(file: string, text: string): Line[] {
  const lines: Line[] = [];
  let continued: Line | undefined;
  const physicalLines = text.split('\n', MAX_LINES + 1);
  if (physicalLines.length > MAX_LINES)
    fail(`the file is longer than the limit of ${MAX_LINES} lines`, { location: { file } });
  physicalLines.forEach((physical, index) => {
    const line = continued ?? { file, number: index + 1, text: physical };
    if (continued) line.text += `\n${physical}`;
    else lines.push(line);
    continued = backslashesBefore(physical, physical.length) % 2 === 1 ? line : undefined;
  });
  return lines;
}

/** Outside a recipe, each backslash and newline becomes one space, together with the space around it. */
export function joinContinuations(text: string): string {
  if (!text.includes('\n')) return text;
  const pieces = text.split('\n');
  const last = pieces.length - 1;
  const kept = pieces.map((piece, index) => {
    const start = index === 0 ? 0 : skipSpace(piece, 0);
    if (index === last) return piece.slice(start);
    return trimEnd(piece.slice(start, piece.length - Math.ceil(backslashesBefore(piece, piece.length) / 2)));
  });
  return kept.filter((piece, index) => piece !== '' || index === 0 || index === last).join(' ');
}

export function locationOf({ file, number, text }: Line): Location {
  return { file, line: number, lineText: text.split('\n', 1)[0] };
}
