// Finds the `.ts` position of a place in an image's code. An image's map has one section for each object, and only the
// sections that a trace passes through are ever decoded.
import { createRequire } from 'node:module';
import type * as TraceMapping from '@jridgewell/trace-mapping';

export interface Position {
  file: string;
  line: number;
  column: number;
}

interface Section {
  offset: { line: number; column: number };
  map: TraceMapping.SourceMapInput;
  decoded?: TraceMapping.TraceMap;
}

export class ImageMap {
  private sections: Section[] | undefined;

  constructor(private readonly json: () => string | undefined) {}

  /** Lines and columns count from 1. Code that the linker wrote has no position, nor has any in a stripped image. */
  find(line: number, column: number): Position | undefined {
    this.sections ??= readSections(this.json());
    const section = this.sections.findLast(({ offset }) => offset.line < line);
    if (!section) return undefined;

    // Traces are printed in the middle of a kernel call, which cannot wait for an import().
    const { TraceMap, originalPositionFor }: typeof TraceMapping = createRequire(import.meta.url)(
      '@jridgewell/trace-mapping',
    );
    section.decoded ??= new TraceMap(section.map);
    const { offset } = section;
    const found = originalPositionFor(section.decoded, {
      line: line - offset.line,
      column: Math.max(column - 1 - (line - 1 === offset.line ? offset.column : 0), 0),
    });
    return found.source === null ? undefined : { file: found.source, line: found.line, column: found.column + 1 };
  }
}

function readSections(json: string | undefined): Section[] {
  return json ? JSON.parse(json).sections : [];
}
