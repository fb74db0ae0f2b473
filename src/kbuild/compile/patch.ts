// Edits generated code and its source map together.
import { decode, encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import { Lines } from '../../ground/lines.ts';

export interface Patch {
  start: number;
  end: number;
  text: string;
  /** What an insertion stands for in the source, if not for whatever precedes it. */
  origin?: SourceMapSegment;
  /** Called with the offset at which `text` ends up. */
  placed?(offset: number): void;
}

/** The patches must not overlap. Those at one offset keep their order, insertions first. */
export function applyPatches(code: string, mappings: string, patches: Patch[]): { code: string; mappings: string } {
  patches.sort((a, b) => a.start - b.start || a.end - b.end);
  let patched = '';
  let done = 0;
  const added: [offset: number, origin: SourceMapSegment][] = [];
  for (const { start, end, text, origin, placed } of patches) {
    patched += code.slice(done, start);
    if (origin && text) added.push([patched.length, origin]);
    placed?.(patched.length);
    patched += text;
    done = end;
  }
  patched += code.slice(done);
  const lines = new Lines(patched);
  const shifted = shiftMappings(mappings, patches, new Lines(code), lines);
  for (const [offset, [, source = 0, line = 0, column = 0]] of added) {
    const index = lines.indexAt(offset);
    shifted[index]?.push([offset - lines.startOf(index), source, line, column]);
  }
  if (added.length > 0) for (const segments of shifted) segments.sort((a, b) => a[0] - b[0]);
  return { code: patched, mappings: encode(shifted) };
}

function shiftMappings(mappings: string, patches: Patch[], before: Lines, after: Lines): SourceMapSegment[][] {
  const shifted: SourceMapSegment[][] = [];
  while (shifted.length < after.count) shifted.push([]);
  let next = 0;
  let growth = 0;
  let line = 0;
  let oldLine = 0;
  for (const segments of decode(mappings)) {
    const start = before.startOf(oldLine++);
    for (const segment of segments) {
      const offset = start + segment[0];
      let patch = patches[next];
      for (; patch && patch.end <= offset; patch = patches[++next])
        growth += patch.text.length - (patch.end - patch.start);
      const isReplaced = patch && patch.start <= offset && (patch.start < offset || patch.text === '');
      if (isReplaced || segment.length === 1) continue;
      while (after.startOf(line + 1) <= offset + growth) line++;
      segment[0] = offset + growth - after.startOf(line);
      if (segment.length === 5) segment.pop();
      shifted[line]?.push(segment);
    }
  }
  return shifted;
}
