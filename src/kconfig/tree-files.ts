// A tree's Kconfig and Kbuild files, whether or not any configuration reads them.
import { type Dirent, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Lines } from '../ground/lines.ts';
import { isSystemError } from '../ground/system-error.ts';
import { readText } from '../ground/text.ts';
import type { Place } from './model/model.ts';
import type { Project } from './project.ts';
import type { Tree, TreeKind } from './tree.ts';

const DEFINITION = /^[ \t]*(?:menu)?config[ \t]+(\w+)/gm;

/** The directories that hold nothing of the tree's own configuration. */
const SKIPPED: Record<TreeKind, RegExp | undefined> = {
  // It is also an npm package, and a checkout of it holds tests and build directories.
  tkbuild: /^(?!(src|modules)(\/|$))/,
  // Its tools have configurations of their own.
  linux: /^(tools$|scripts$|Documentation\/|include\/)/,
  foreign: undefined,
};

/** Named from the top of the tree, and sorted. */
interface TreeFiles {
  kconfig: string[];
  kbuild: string[];
}

/** `start` narrows the search to a directory, such as `arch/`. Links are not followed. */
export function findTreeFiles({ source, kind }: Pick<Tree, 'source' | 'kind'>, start = ''): TreeFiles {
  const skipped = SKIPPED[kind];
  const files: TreeFiles = { kconfig: [], kbuild: [] };
  const pending = [start];
  for (const directory of pending) {
    for (const entry of entriesOf(`${source}/${directory}`)) {
      const { name } = entry;
      if (entry.isDirectory()) {
        if (name[0] !== '.' && name !== 'node_modules' && !skipped?.test(directory + name))
          pending.push(`${directory}${name}/`);
      } else if (name === 'Makefile' || name === 'Kbuild') {
        if (entry.isFile()) files.kbuild.push(directory + name);
      } else if ((name.startsWith('Kconfig') || name.startsWith('Config.in')) && entry.isFile()) {
        files.kconfig.push(directory + name);
      }
    }
  }
  return { kconfig: files.kconfig.sort(), kbuild: files.kbuild.sort() };
}

/** Where each name is first defined in those of the Kconfig files that the project did not read. */
export function unreadDefinitions({ tree: { source }, reads }: Project, files: string[]): Map<string, Place> {
  const places = new Map<string, Place>();
  const wasRead = new Set(reads.files);
  for (const file of files.filter((each) => !wasRead.has(join(source, each)))) {
    const text = readText(join(source, file)) ?? '';
    const lines = new Lines(text);
    for (const { 1: name = '', index } of text.matchAll(DEFINITION)) {
      if (!places.has(name)) places.set(name, { file, line: lines.indexAt(index) + 1 });
    }
  }
  return places;
}

function entriesOf(directory: string): Dirent[] {
  try {
    return readdirSync(directory, { withFileTypes: true });
  } catch (thrown) {
    if (isSystemError(thrown)) return [];
    throw thrown;
  }
}
