// Finds and reads the files that `source` and its kin name.
import { statSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { fail } from '../../ground/diagnostic.ts';
import { readText } from '../../ground/text.ts';
import { type Place, placeOf } from '../model/model.ts';
import { matchWildcards } from './wildcards.ts';

const MAX_INCLUDE_DEPTH = 100;
const MAX_FILES = 100_000;

export const SOURCE_KEYWORDS: ReadonlyMap<string, SourceKind> = new Map([
  ['source', { isRelative: false, isOptional: false }],
  ['rsource', { isRelative: true, isOptional: false }],
  ['osource', { isRelative: false, isOptional: true }],
  ['orsource', { isRelative: true, isOptional: true }],
]);

export interface SourceKind {
  /** The path starts from the file that names it, and not from the top of the tree. */
  isRelative: boolean;
  isOptional: boolean;
}

export interface SourceFile {
  /** As messages name it. */
  name: string;
  path: string;
}

export class Sources {
  /** Every path that was tried. */
  readonly tried = new Set<string>();
  hasWildcards = false;
  private readonly open: { file: SourceFile; from: Place | undefined }[] = [];
  private count = 0;

  /** A relative name is looked for under each of `roots` in turn. */
  constructor(private readonly roots: readonly string[]) {}

  find(pattern: string, { isRelative, isOptional }: SourceKind, from?: Place): SourceFile[] {
    const base = isRelative && from && !isAbsolute(pattern) ? dirname(from.file) : undefined;
    const name = base === undefined ? pattern : join(base, pattern);
    const exact = this.locate(name);
    const files = exact ? [exact] : /[*?[]/.test(pattern) ? this.glob(base ?? '', pattern) : [];
    if (files.length > 0 || isOptional) return files;
    fail(`can't open file "${name}"`, {
      location: from && placeOf(from),
      notes: isAbsolute(name) ? [] : [{ message: `looked under ${this.roots.join(' and ')}` }],
    });
  }

  /** Calls `parse` on the file's text, having checked that the file does not include itself. */
  async read(file: SourceFile, from: Place | undefined, parse: (text: string) => Promise<void>): Promise<void> {
    const location = from && placeOf(from);
    const first = this.open.findIndex((outer) => outer.file.path === file.path);
    this.open.push({ file, from });
    if (first !== -1) this.failRecursion(file, first);
    if (this.open.length > MAX_INCLUDE_DEPTH)
      fail(`files nest deeper than the limit of ${MAX_INCLUDE_DEPTH}`, { location });
    if (++this.count > MAX_FILES) fail(`the tree sources more than the limit of ${MAX_FILES} files`, { location });
    await parse(readText(file.path) ?? '');
    this.open.pop();
  }

  private locate(name: string): SourceFile | undefined {
    for (const root of this.roots) {
      const path = resolve(root, name);
      this.tried.add(path);
      if (isFile(path)) return { name, path };
    }
    return undefined;
  }

  private glob(base: string, pattern: string): SourceFile[] {
    this.hasWildcards = true;
    const matches = this.roots.flatMap((root) => matchWildcards(pattern, resolve(root, base)));
    return [...new Set(matches)].sort().flatMap((match) => this.locate(join(base, match)) ?? []);
  }

  private failRecursion(file: SourceFile, first: number): never {
    const path = this.open.slice(first + 1).map(({ from }) => `  included from: ${from?.file}:${from?.line}`);
    const lines = [
      'Recursive inclusion detected.',
      'Inclusion path:',
      `  current file : ${file.name}`,
      ...path.reverse(),
    ];
    fail(lines.join('\n'), { verbatim: true });
  }
}

export function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isDirectory() === false;
  } catch {
    // A name that is too long, or that goes through a file, names no file.
    return false;
  }
}
