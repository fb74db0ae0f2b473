// An image's code with its source map: where each part came from, and both again after edits that add no line.
import { decode, encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';

export interface SourceLine {
  file: string;
  line: number;
}

export interface Edit {
  at: number;
  /** How many characters `text` takes the place of. */
  removes?: number;
  text: string;
}

interface Section {
  offset: { line: number };
  map: { sources: string[]; mappings: string };
}

export class MappedCode {
  private readonly index: { sections: Section[] };
  private readonly lineStarts = [0];
  /** By the line of the code, from 0. Each section starts a line. */
  private readonly lines: { segments: SourceMapSegment[]; sources: string[] }[] = [];

  constructor(
    private readonly code: string,
    sourceMap: string,
  ) {
    this.index = JSON.parse(sourceMap);
    for (const { index } of code.matchAll(/\n/g)) this.lineStarts.push(index + 1);
    for (const { offset, map } of this.index.sections) {
      for (const [line, segments] of decode(map.mappings).entries())
        this.lines[offset.line + line] = { segments, sources: map.sources };
    }
  }

  /** What the compiler puts in front of an expression has no place, so this goes by the first part that has. */
  sourceOf({ start, end }: { start: number; end: number }): SourceLine | undefined {
    const line = this.lineAt(start);
    const lineStart = this.lineStarts[line] as number;
    const { segments = [], sources = [] } = this.lines[line] ?? {};
    const [, source, sourceLine = 0] =
      segments.find(([column]) => lineStart + column >= start && lineStart + column < end) ??
      segments.findLast(([column]) => lineStart + column < start) ??
      [];
    return source === undefined ? undefined : { file: sources[source] as string, line: sourceLine + 1 };
  }

  /** Edits at one offset keep their order. */
  edited(edits: Edit[]): { code: string; sourceMap: string } {
    const growth = new Map<number, [column: number, by: number][]>();
    let code = '';
    let copied = 0;
    for (const { at, removes = 0, text } of edits.toSorted((a, b) => a.at - b.at)) {
      code += this.code.slice(copied, at) + text;
      copied = Math.max(copied, at + removes);
      const line = this.lineAt(at);
      if (!growth.has(line)) growth.set(line, []);
      growth.get(line)?.push([at - (this.lineStarts[line] as number), text.length - removes]);
    }
    const sections = this.index.sections.map(({ offset, map }) => {
      const lines = decode(map.mappings);
      for (const [line, segments] of lines.entries()) {
        const grown = growth.get(offset.line + line) ?? [];
        for (const segment of segments)
          segment[0] += grown.reduce((sum, [column, by]) => (column < segment[0] ? sum + by : sum), 0);
      }
      return { offset, map: { ...map, mappings: encode(lines) } };
    });
    return { code: code + this.code.slice(copied), sourceMap: JSON.stringify({ ...this.index, sections }) };
  }

  private lineAt(offset: number): number {
    let [low, high] = [0, this.lineStarts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((this.lineStarts[middle] as number) <= offset) low = middle;
      else high = middle;
    }
    return low;
  }
}
