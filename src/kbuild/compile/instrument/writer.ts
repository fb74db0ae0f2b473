// The instrumenter's patches. Their text may name the kernel's symbols, and may stand for a place in the source.
import { placeholder } from '../object-file.ts';
import type { Origins } from '../origins.ts';
import type { Patch } from '../patch.ts';

/** No other text of a patch has this character: a string literal escapes it. */
const QUOTE = '\0';

/** What is left to write for a node once its children have been visited. */
export type Leave = (() => void) | undefined;

export function both(outer: Leave, inner: Leave): Leave {
  if (!outer || !inner) return outer ?? inner;
  return () => {
    inner();
    outer();
  };
}

export class Writer {
  readonly code: string;
  readonly #origins: Origins;
  readonly #patches: Patch[];
  readonly #relocate: (symbol: string) => (offset: number) => void;

  /** `relocate` adds a use of a symbol, and gives what records the offset of its placeholder. */
  constructor(
    code: string,
    origins: Origins,
    patches: Patch[],
    relocate: (symbol: string) => (offset: number) => void,
  ) {
    this.code = code;
    this.#origins = origins;
    this.#patches = patches;
    this.#relocate = relocate;
  }

  symbol(name: string): string {
    return QUOTE + name + QUOTE;
  }

  /** A trace shows a call in `text` as being at the offset `from`. */
  insert(at: number, text: string, from?: number): void {
    this.reserve(at, from)(text);
  }

  /** Keeps a turn among the insertions at an offset, for a text that is not known yet. */
  reserve(at: number, from?: number): (text: string) => void {
    const origin = from === undefined ? undefined : this.#origins.segmentAt(from);
    return this.#add({ start: at, end: at, text: '', origin });
  }

  replace(at: number, old: string, text: string): void {
    this.#add({ start: at, end: at + old.length, text: '' })(text);
  }

  #add(patch: Patch): (text: string) => void {
    this.#patches.push(patch);
    return (text) => {
      const uses: [within: number, record: (offset: number) => void][] = [];
      for (const [index, part] of text.split(QUOTE).entries()) {
        if (index % 2 === 1) uses.push([patch.text.length, this.#relocate(part)]);
        patch.text += index % 2 === 1 ? placeholder(part) : part;
      }
      patch.placed = (offset) => {
        for (const [within, record] of uses) record(offset + within);
      };
    };
  }
}
