// The views that know nothing of Kconfig: a text to read, a line to type, and a question.
import { isCancel, moved, nextButton, type Screen } from './screen.ts';
import { paint } from './terminal.ts';

/** A line that starts with this gets the next free digit in its place, while it is on the screen. */
export const JUMP_MARK = '(#)';

const MAX_JUMPS = 9;

/** `jump` is called with the index of a marked line among all marked lines, when its digit is pressed. */
export async function showText(
  screen: Screen,
  heading: string,
  text: string,
  jump?: (index: number) => Promise<void>,
): Promise<void> {
  const paragraphs = text.trimEnd().split('\n');
  const isMarked = (line: string) => jump !== undefined && line.startsWith(JUMP_MARK);
  const hint = `Arrows, PgUp and PgDn scroll.  ${jump ? '1-9 jump.  ' : ''}Enter or Esc goes back.`;
  let width = 0;
  let lines: string[] = [];
  let top = 0;
  for (;;) {
    if (width !== screen.width) lines = paragraphs.flatMap((paragraph) => wrap(paragraph, screen.width));
    width = screen.width;
    const last = Math.max(0, lines.length - screen.height);
    top = Math.min(top, last);
    const shown = lines.slice(top, top + screen.height);
    const key = await screen.show(() => {
      let digit = 0;
      const body = shown.map((line) =>
        screen.plain(isMarked(line) && ++digit <= MAX_JUMPS ? line.replace('#', String(digit)) : line),
      );
      const position = `${Math.round((100 * (top + shown.length)) / lines.length)}%`;
      return { heading, body, hint, position, buttons: { labels: [' Exit '], active: 0 } };
    });
    if (isCancel(key) || ['enter', 'q', 'x', 'e'].includes(key)) return;
    if (/^[1-9]$/.test(key) && Number(key) <= shown.filter(isMarked).length) {
      await jump?.(lines.slice(0, top).filter(isMarked).length + Number(key) - 1);
    }
    top = moved(top, PAGER_KEYS.get(key) ?? key, last, screen.height) ?? top;
  }
}

const PAGER_KEYS = new Map(
  Object.entries({ ' ': 'pagedown', d: 'pagedown', b: 'pageup', u: 'pageup', j: 'down', k: 'up', g: 'home', G: 'end' }),
);

/** The line that the user types, or undefined for Esc. `objection` may refuse a line, by saying why. */
export async function askLine(
  screen: Screen,
  { heading, question, initial = '' }: { heading: string; question: string; initial?: string },
  objection?: (line: string) => string | undefined,
): Promise<string | undefined> {
  const characters = [...initial];
  let cursor = characters.length;
  let complaint = '';
  for (;;) {
    const key = await screen.show(() => {
      const first = Math.max(0, cursor - screen.width + 3);
      const field =
        screen.plain(`> ${characters.slice(first, cursor).join('')}`) +
        paint(screen.theme.cursor, characters[cursor] ?? ' ') +
        paint(screen.theme.body, characters.slice(cursor + 1, first + screen.width - 2).join(''));
      const prose = (text: string) => wrap(text, screen.width).map((line) => screen.plain(line));
      return {
        heading,
        body: [...prose(question), '', field, '', ...prose(complaint)],
        hint: 'Enter accepts.  Esc cancels.  Ctrl-U erases.',
      };
    });
    if (isCancel(key)) return undefined;
    if (key === 'enter') {
      complaint = objection?.(characters.join('')) ?? '';
      if (!complaint) return characters.join('');
    } else if ([...key].length === 1) characters.splice(cursor++, 0, key);
    else if (key === 'backspace' && cursor > 0) characters.splice(--cursor, 1);
    else if (key === 'delete') characters.splice(cursor, 1);
    else if (key === 'erase') characters.length = cursor = 0;
    else cursor = moved(cursor, key === 'left' ? '-' : key === 'right' ? '+' : key, characters.length, 0) ?? cursor;
  }
}

/** Undefined for Esc. If the terminal has gone, the answer is no. */
export async function askYesOrNo(
  screen: Screen,
  question: string,
  hint: string,
  heading = 'Exit',
): Promise<boolean | undefined> {
  const labels = [' Yes ', ' No '];
  for (let active = 0; ; ) {
    const key = await screen.show(() => {
      const body = question
        .split('\n')
        .flatMap((line) => wrap(line, screen.width))
        .map((line) => screen.plain(line));
      return { heading, body: ['', ...body], hint, buttons: { labels, active } };
    });
    if (key === 'escape') return undefined;
    if (key === 'enter' || key === ' ') return active === 0;
    if (/^([yn]|hangup)$/i.test(key)) return key.toLowerCase() === 'y';
    active = nextButton(active, key, labels.length);
  }
}

/** Breaks a line at blanks. What runs over keeps the indentation. */
function wrap(text: string, width: number): string[] {
  const indent = ' '.repeat(Math.min(text.search(/\S|$/), width >> 2));
  const lines: string[] = [];
  let rest = text;
  while (rest.length > width) {
    const blank = rest.lastIndexOf(' ', width);
    const end = blank > width >> 1 ? blank : width;
    lines.push(rest.slice(0, end));
    rest = indent + rest.slice(end).trimStart();
  }
  return [...lines, rest];
}
