// The one layout that every view has: a banner, a heading, a body, a hint and a row of buttons.
import { fillLine, type Key, paint, type Terminal } from './terminal.ts';

export type Theme = Record<'banner' | 'heading' | 'body' | 'cursor' | 'hotkey' | 'hint', string>;

/** By the names that `MENUCONFIG_COLOR` takes. */
export const THEMES = {
  bluetitle: {
    banner: '1;36;44',
    heading: '1;34;47',
    body: '30;47',
    cursor: '1;37;44',
    hotkey: '1;34;47',
    hint: '37;44',
  },
  classic: {
    banner: '1;36;44',
    heading: '1;33;47',
    body: '30;47',
    cursor: '1;37;44',
    hotkey: '1;33;47',
    hint: '37;44',
  },
  blackbg: {
    banner: '1;31;40',
    heading: '1;33;40',
    body: '37;40',
    cursor: '7;37;40',
    hotkey: '1;31;40',
    hint: '33;40',
  },
  mono: { banner: '7', heading: '1', body: '0', cursor: '7', hotkey: '1', hint: '0' },
} satisfies Record<string, Theme>;

/** The banner, the heading and its rule; the rule below, the hint and the buttons. */
const CHROME_ROWS = 6;
const MARGIN = '  ';

export interface View {
  heading: string;
  /** Painted lines, at most `Screen.height` of them. */
  body: string[];
  hint: string;
  buttons?: { labels: readonly string[]; active: number };
  /** Shown on the rule below the body, such as `12/80`. */
  position?: string;
}

export class Screen {
  /** Ctrl-C was pressed: every view closes, as if by Esc, until someone clears this. */
  isInterrupted = false;

  constructor(
    private readonly terminal: Terminal,
    readonly theme: Theme,
    public banner: string,
  ) {}

  get height(): number {
    return Math.max(1, this.terminal.rows - CHROME_ROWS);
  }

  get width(): number {
    return Math.max(1, this.terminal.columns - 2 * MARGIN.length);
  }

  /** Shows the view and returns the next key. The view is made when it is drawn, so it always fits the size of the moment. */
  async show(view: () => View): Promise<Key> {
    if (this.isInterrupted) return 'escape';
    const key = await this.terminal.interact(() => this.frame(view()));
    this.isInterrupted = key === 'interrupt';
    return this.isInterrupted ? 'escape' : key;
  }

  /** A line of the body in its ordinary style. */
  plain(text: string): string {
    return paint(this.theme.body, text.slice(0, this.width));
  }

  private frame({ heading, body, hint, buttons, position }: View): string[] {
    const { theme, width } = this;
    const { columns } = this.terminal;
    const bar = (style: string, text: string) => fillLine(style, paint(style, ` ${text}`.slice(0, columns)));
    const rule = (label = '') => fillLine(theme.body, paint(theme.body, `${label}──`.padStart(columns, '─')));
    const row = (painted = '') => fillLine(theme.body, paint(theme.body, MARGIN) + painted);
    const labels = buttons?.labels.map((label, index) =>
      paint(index === buttons.active ? theme.cursor : theme.body, `<${label}>`),
    );
    return [
      bar(theme.banner, this.banner),
      bar(theme.heading, heading.length > width ? `…${heading.slice(1 - width)}` : heading),
      rule(),
      ...Array.from({ length: this.height }, (_, index) => row(body[index])),
      rule(position && ` ${position} `),
      row(labels?.join(paint(theme.body, '  '))),
      bar(theme.hint, hint),
    ];
  }
}

export function isCancel(key: Key): boolean {
  return key === 'escape' || key === 'hangup';
}

/** Where a key moves a position that runs from 0 to `last`, or undefined if it is not a key that moves. */
export function moved(position: number, key: Key, last: number, page: number): number | undefined {
  const steps = new Map(
    Object.entries({ up: -1, down: 1, '-': -1, '+': 1, pageup: -page, pagedown: page, home: -position, end: last }),
  );
  const step = steps.get(key);
  return step === undefined ? undefined : Math.max(0, Math.min(last, position + step));
}

/** The button that a key makes active. */
export function nextButton(active: number, key: Key, count: number): number {
  return (active + (key === 'left' ? count - 1 : key === 'right' || key === 'tab' ? 1 : 0)) % count;
}
