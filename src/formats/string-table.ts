import { FormatError } from './format-error.ts';
import { encodeUtf8, stringAt, utf8Length } from './utf8.ts';

/** ELF's way to hold names: NUL-terminated strings, each known by its offset. Offset 0 is the empty string. */
export class StringTable {
  readonly #offsets = new Map([['', 0]]);
  #size = 1;

  add(text: string): number {
    let offset = this.#offsets.get(text);
    if (offset === undefined) {
      offset = this.#size;
      this.#offsets.set(text, offset);
      this.#size += utf8Length(text) + 1;
    }
    return offset;
  }

  bytes(): Uint8Array {
    return encodeUtf8(`${[...this.#offsets.keys()].join('\0')}\0`);
  }
}

export function nameAt(table: Uint8Array, offset: number): string {
  const name = stringAt(table, offset);
  if (name === undefined) throw new FormatError('a name lies outside its string table');
  return name;
}
