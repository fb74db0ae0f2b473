// The counts of many runs, added up by source file, and as lcov's tracefile.
import { dirname, resolve } from 'node:path';
import { findSource, sourceRoots } from '../machine/sources.ts';
import type { ModuleCoverage } from './recorder.ts';

export interface FileCoverage {
  module: string;
  /** As reports name it. */
  file: string;
  /** Undefined if the source was not found. */
  path: string | undefined;
  /** How often each line was reached, in order. */
  lines: [line: number, count: number][];
  branches: { line: number; fork: number; arm: number; count: number }[];
}

export class Coverage {
  private readonly modules = new Map<string, ModuleCoverage>();

  /** Sources are looked for in and above the directories of `images` first. */
  constructor(private readonly images: readonly string[]) {}

  add(modules: readonly ModuleCoverage[]): void {
    for (const module of modules) {
      const key = `${module.name} ${module.build}`;
      const earlier = this.modules.get(key)?.counts ?? [];
      this.modules.set(key, { ...module, counts: module.counts.map((count, index) => count + (earlier[index] ?? 0)) });
    }
  }

  /** The modules that have no source map. */
  get stripped(): string[] {
    return [...this.modules.values()].filter(({ build }) => build === 0).map(({ name }) => name);
  }

  files(): FileCoverage[] {
    return [...this.modules.values()].flatMap(({ name, points, counts }) =>
      [...new Set(points.map(({ file }) => file))].map((file) => {
        const lines = new Map<number, number>();
        const branches: FileCoverage['branches'] = [];
        for (const [index, { file: own, line, fork }] of points.entries()) {
          const count = counts[index] as number;
          if (own !== file) continue;
          // lcov wants a count for every line that has a branch.
          lines.set(line, Math.max(count, lines.get(line) ?? 0));
          if (fork !== undefined) branches.push({ line, fork, arm: index - fork, count });
        }
        return {
          module: name,
          file,
          path: this.find(name, file),
          lines: [...lines].sort(([a], [b]) => a - b),
          branches,
        };
      }),
    );
  }

  private find(module: string, file: string): string | undefined {
    const own = this.images.filter((image) => image.replaceAll('-', '_').includes(`${module}.ko`));
    return (findSource(file, own.flatMap(directoriesAbove)) ?? findSource(file, sourceRoots(module)))?.path;
  }
}

/** genhtml adds up the records of a header that several modules share. */
export function lcov(files: readonly FileCoverage[]): string {
  const records = files.flatMap(({ path, lines, branches }) => {
    const reached = new Set(branches.filter(({ count }) => count > 0).map(({ fork }) => fork));
    return [
      'TN:',
      `SF:${path}`,
      ...branches.map(({ line, fork, arm, count }) => `BRDA:${line},${fork},${arm},${reached.has(fork) ? count : '-'}`),
      `BRF:${branches.length}`,
      `BRH:${branches.filter(({ count }) => count > 0).length}`,
      ...lines.map(([line, count]) => `DA:${line},${count}`),
      `LF:${lines.length}`,
      `LH:${lines.filter(([, count]) => count > 0).length}`,
      'end_of_record',
    ];
  });
  return records.map((line) => `${line}\n`).join('');
}

function directoriesAbove(path: string): string[] {
  const parent = dirname(resolve(path));
  return parent === resolve(path) ? [] : [parent, ...directoriesAbove(parent)];
}
