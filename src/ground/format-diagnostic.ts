import { isAbsolute, relative } from 'node:path';
import pc from 'picocolors';
import { type Diagnostic, type Location, place } from './diagnostic.ts';

/** A code frame shows no more than this of a long line. */
const FRAME_WIDTH = 160;

/** Compiled only when it is needed: a pattern with Unicode properties is slow to load. */
const WIDE = String.raw`\p{Emoji_Presentation}|\ufe0f|^[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}]`;

type Colours = ReturnType<typeof pc.createColors>;

/** Writes a diagnostic to stderr, in colour on a terminal. `program` stands in for a missing location. */
export function printDiagnostic(diagnostic: Diagnostic, program: string): void {
  process.stderr.write(formatDiagnostic(diagnostic, program, process.stderr.isTTY && !process.env.NO_COLOR));
}

/** The one way a diagnostic looks: gcc's, ending in a newline. */
export function formatDiagnostic(diagnostic: Diagnostic, program: string, inColour = false): string {
  const colours = pc.createColors(inColour);
  const { severity, message, location, tool, notes = [], fix } = diagnostic;
  const paint = { error: colours.red, warning: colours.magenta, note: colours.cyan }[severity];
  const where = location ? `${colours.bold(shortPlace(location))}: ` : '';
  const prefix = tool
    ? `${paint(severity.toUpperCase())}: ${tool}: ${where}`
    : `${where || `${program}: `}${paint(severity)}: `;
  const lines = diagnostic.verbatim ? [message] : [prefix + message, ...codeFrame(location, colours)];
  for (const note of notes) {
    const noteWhere = note.location ? `${shortPlace(note.location)}: ` : '';
    lines.push(`  ${noteWhere}${colours.cyan('note')}: ${note.message}`, ...codeFrame(note.location, colours));
  }
  if (fix) lines.push(`  ${colours.green('fix')}: ${fix.replaceAll('\n', '\n       ')}`);
  return `${lines.join('\n')}\n`;
}

/** A path as the user would type it: relative if it lies below the working directory. */
export function displayPath(path: string): string {
  if (!isAbsolute(path)) return path;
  const fromHere = relative(process.cwd(), path);
  return fromHere.startsWith('..') ? path : fromHere || '.';
}

function shortPlace(location: Location): string {
  return place({ ...location, file: displayPath(location.file) });
}

function codeFrame(location: Location | undefined, colours: Colours): string[] {
  if (location?.lineText === undefined || location.line === undefined) return [];
  const { line, column, length = 1, lineText } = location;
  const skipped = column !== undefined && column > FRAME_WIDTH ? column - FRAME_WIDTH / 2 : 0;
  const shown = lineText.slice(skipped, skipped + FRAME_WIDTH);
  const number = String(line).padStart(5);
  const frame = [`${number} | ${shown}`];
  if (column !== undefined) {
    const start = column - 1 - skipped;
    const indent = blanksUnder(shown.slice(0, start));
    const tildes = '~'.repeat(Math.max(0, blanksUnder(shown.slice(start, start + length)).length - 1));
    frame.push(`${' '.repeat(number.length)} | ${indent}${colours.green(`^${tildes}`)}`);
  }
  return frame;
}

/** As wide on a terminal as the text, in which an accent takes no cell of its own, and an ideograph or an emoji two. */
function blanksUnder(text: string): string {
  if (/^[\t -~]*$/.test(text)) return text.replace(/[^\t]/g, ' ');
  const isWide = new RegExp(WIDE, 'u');
  const cells = (cluster: string): string =>
    cluster === '\t' ? cluster : /^[\u200b-\u200f\u2060\ufeff]/.test(cluster) ? '' : isWide.test(cluster) ? '  ' : ' ';
  return Array.from(new Intl.Segmenter().segment(text), ({ segment }) => cells(segment)).join('');
}
