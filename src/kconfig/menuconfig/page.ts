// One menu on the screen: its rows, a cursor that stays on its entry as rows come and go, and the row of buttons.
import type { MenuNode } from '../model/menu-tree.ts';
import type { Row } from './rows.ts';
import { moved, nextButton, type Screen } from './screen.ts';
import { type Key, paint } from './terminal.ts';

const BUTTONS = { Select: 'enter', ' Exit ': 'escape', ' Help ': '?', ' Save ': 'save', ' Load ': 'load' };
const LABELS = Object.keys(BUTTONS);
const BUTTON_KEYS = Object.values(BUTTONS);

/** A row's hot key is its first letter that is not a command. */
const HOTKEY = /(?![ynmhz])[a-z]/i;

export class Page {
  private cursor = 0;
  private top = 0;
  private button = 0;

  constructor(
    private readonly screen: Screen,
    private readonly heading: string,
    /** The entry under the cursor. */
    public focus: MenuNode | undefined,
  ) {}

  /** Lets the user move about, and returns the first key that means something else. A button returns its key. */
  async nextCommand(rows: readonly Row[], hint: string): Promise<Key> {
    const kept = rows.findIndex((row) => row.node === this.focus);
    this.cursor = kept === -1 ? Math.max(0, Math.min(this.cursor, rows.length - 1)) : kept;
    for (;;) {
      this.focus = rows[this.cursor]?.node;
      const key = await this.screen.show(() => ({
        heading: this.heading,
        body: this.visibleRows(rows),
        hint,
        position: rows.length > this.screen.height ? `${this.cursor + 1}/${rows.length}` : undefined,
        buttons: { labels: LABELS, active: this.button },
      }));
      const target = moved(this.cursor, key, rows.length - 1, this.screen.height) ?? this.rowWithHotkey(rows, key);
      const button = nextButton(this.button, key, LABELS.length);
      if (target === undefined && button === this.button && key !== 'resize') return this.command(key);
      this.cursor = target ?? this.cursor;
      this.button = button;
    }
  }

  private command(key: Key): Key {
    const pressed = key === 'enter' ? BUTTON_KEYS[this.button] : undefined;
    this.button = 0;
    return pressed ?? key;
  }

  private rowWithHotkey(rows: readonly Row[], key: Key): number | undefined {
    const matches = rows.flatMap((row, index) =>
      HOTKEY.exec(row.label)?.[0].toLowerCase() === key.toLowerCase() ? [index] : [],
    );
    return matches.find((index) => index > this.cursor) ?? matches[0];
  }

  private visibleRows(rows: readonly Row[]): string[] {
    const { height, width, theme } = this.screen;
    this.top = Math.max(0, this.cursor - height + 1, Math.min(this.top, this.cursor, rows.length - height));
    return rows.slice(this.top, this.top + height).map(({ lead, label }, index) => {
      const text = (lead + label).slice(0, width);
      if (this.top + index === this.cursor) return paint(theme.cursor, text);
      const hotkey = HOTKEY.test(label) ? lead.length + label.search(HOTKEY) : text.length;
      return (
        paint(theme.body, text.slice(0, hotkey)) +
        paint(theme.hotkey, text.charAt(hotkey)) +
        paint(theme.body, text.slice(hotkey + 1))
      );
    });
  }
}
