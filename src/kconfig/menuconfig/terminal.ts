// The terminal in full-screen mode: keys come in by name, and whole frames go out.
import type { ReadStream, WriteStream } from 'node:tty';

/** A printable character, or one of the names below, or `resize`, or `hangup` for ever once the input has ended. */
export type Key = string;

const ESCAPE = '\x1b';
const CSI = `${ESCAPE}[`;

/** The other screen, no cursor, and no wrapping, so that a wide character cannot push a line onto the next. */
const ENTER_SCREEN = `${CSI}?1049h${CSI}?25l${CSI}?7l`;
const LEAVE_SCREEN = `${CSI}0m${CSI}?7h${CSI}?25h${CSI}?1049l`;

/** How long the rest of an escape sequence may take to arrive. */
const SEQUENCE_MS = 30;
/** Linux's menus are left with Esc Esc. Here the first acts at once, and a second that follows this soon is dropped. */
const DOUBLE_ESCAPE_MS = 600;

const SIGNALS = ['SIGHUP', 'SIGINT', 'SIGTERM'] as const;

const SEQUENCES = new Map(
  Object.entries({
    A: 'up',
    B: 'down',
    C: 'right',
    D: 'left',
    H: 'home',
    F: 'end',
    Z: 'left',
    '1~': 'home',
    '7~': 'home',
    '4~': 'end',
    '8~': 'end',
    '3~': 'delete',
    '5~': 'pageup',
    '6~': 'pagedown',
  }),
);
const CONTROLS = new Map(
  Object.entries({
    [ESCAPE]: 'escape',
    '\r': 'enter',
    '\n': 'enter',
    '\t': 'tab',
    '\b': 'backspace',
    '\x7f': 'backspace',
    '\x01': 'home',
    '\x03': 'interrupt',
    '\x05': 'end',
    '\x0c': 'resize',
    '\x15': 'erase',
  }),
);
const KEY = new RegExp(`${ESCAPE}[[O]([\\d;]*[A-Za-z~])|.`, 'gsu');

export class Terminal {
  private readonly keys: Key[] = [];
  private wake: (() => void) | undefined;
  private unfinished = '';
  private timer: NodeJS.Timeout | undefined;
  private lastEscape = Number.NEGATIVE_INFINITY;
  private hasHungUp = false;

  constructor(
    private readonly input: ReadStream,
    private readonly output: WriteStream,
  ) {
    input
      .setRawMode(true)
      .setEncoding('utf8')
      .on('data', this.receive)
      .on('end', this.hangUp)
      .on('error', this.hangUp)
      .resume();
    output.on('resize', this.resize).write(ENTER_SCREEN);
    for (const signal of SIGNALS) process.on(signal, this.hangUp);
  }

  get rows(): number {
    return this.output.rows || 24;
  }

  get columns(): number {
    return this.output.columns || 80;
  }

  /** Draws the frame, unless keys are waiting, and returns the next key. */
  async interact(frame: () => string[]): Promise<Key> {
    if (this.keys.length === 0 && !this.hasHungUp) {
      this.output.write(
        frame()
          .slice(0, this.rows)
          .map((line, row) => `${CSI}${row + 1}H${line}`)
          .join(''),
      );
      await new Promise<void>((wake) => {
        this.wake = wake;
      });
    }
    return this.keys.shift() ?? 'hangup';
  }

  close(): void {
    clearTimeout(this.timer);
    for (const signal of SIGNALS) process.off(signal, this.hangUp);
    this.output.off('resize', this.resize).write(LEAVE_SCREEN);
    this.input.off('data', this.receive).setRawMode(false).pause();
  }

  private readonly receive = (text: string): void => {
    clearTimeout(this.timer);
    this.unfinished += text;
    if (this.unfinished.endsWith(ESCAPE) || this.unfinished.endsWith(CSI))
      this.timer = setTimeout(this.decode, SEQUENCE_MS);
    else this.decode();
  };

  private readonly decode = (): void => {
    for (const [text, sequence] of this.unfinished.matchAll(KEY)) {
      const isSecondEscape = text === ESCAPE && performance.now() - this.lastEscape < DOUBLE_ESCAPE_MS;
      this.lastEscape = text === ESCAPE && !isSecondEscape ? performance.now() : Number.NEGATIVE_INFINITY;
      const key = sequence ? SEQUENCES.get(sequence) : keyOf(text);
      if (key && !isSecondEscape) this.press(key);
    }
    this.unfinished = '';
  };

  private readonly resize = (): void => this.press('resize');

  private readonly hangUp = (): void => {
    this.hasHungUp = true;
    this.wake?.();
  };

  private press(key: Key): void {
    this.keys.push(key);
    this.wake?.();
  }
}

function keyOf(character: string): Key | undefined {
  return character < ' ' || character === '\x7f' ? CONTROLS.get(character) : character;
}

/** Text in a style, given as SGR parameters. Control characters in it are shown as blanks and never obeyed. */
export function paint(style: string, text: string): string {
  return `${CSI}0;${style}m${text.replace(/\p{Cc}/gu, ' ')}`;
}

/** A whole line: its background, then painted text. */
export function fillLine(style: string, painted: string): string {
  return `${CSI}0;${style}m${CSI}K${painted}`;
}
