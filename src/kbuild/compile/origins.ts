// Where the parts of a bundle came from.
import { decode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import { Lines } from '../../ground/lines.ts';
import type { BundleOutput } from './bundle.ts';
import type { SourceLine } from './contract.ts';

export class Origins {
  readonly #bundle: BundleOutput;
  readonly #lines = new Map<string, Lines>();
  #segments?: SourceMapSegment[][];

  constructor(bundle: BundleOutput) {
    this.#bundle = bundle;
  }

  /** Undefined for the bundler's own helpers. */
  lineAt(offset: number): SourceLine | undefined {
    const [, source, line = 0] = this.segmentAt(offset) ?? [];
    return source === undefined ? undefined : { file: this.#bundle.sources[source] as string, line: line + 1 };
  }

  /** How the source spells an identifier. The bundler adds a number, `_` in front, or names what is `default`. */
  nameOf({ start, name }: { start: number; name: string }): string {
    if (!/^_|_default\d*$/.test(name) && !this.#bundle.renamed.some((own) => name.startsWith(own))) return name;
    const [, source = -1, line = 0, column = 0] = this.segmentAt(start) ?? [];
    const text = this.#bundle.texts[source];
    if (text === undefined) return name;
    const at = this.#linesOf(text).startOf(line) + column;
    const [word = ''] = /^[\p{ID_Continue}$]*/u.exec(text.slice(at, at + name.length)) ?? [];
    const isRenamed =
      word !== '' && [word, `_${word}`].some((stem) => name.startsWith(stem) && /^\d*$/.test(name.slice(stem.length)));
    if (isRenamed) return word;
    return /_default\d*$/.test(name) && !text.includes(name) ? 'default' : name;
  }

  segmentAt(offset: number): SourceMapSegment | undefined {
    this.#segments ??= decode(this.#bundle.mappings);
    const lines = this.#linesOf(this.#bundle.code);
    const line = lines.indexAt(offset);
    return this.#segments[line]?.findLast(([column]) => column <= offset - lines.startOf(line));
  }

  #linesOf(text: string): Lines {
    const lines = this.#lines.get(text) ?? new Lines(text);
    this.#lines.set(text, lines);
    return lines;
  }
}
