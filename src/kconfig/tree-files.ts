// A tree's Kconfig and Kbuild files, whether or not any configuration reads them.
import { join } from 'node:path';
import { Lines } from '../ground/lines.ts';
import { readText } from '../ground/text.ts';
import { walk } from '../ground/walk.ts';
import type { Place } from './model/model.ts';
import type { Project } from './project.ts';
import type { Tree, TreeKind } from './tree.ts';

const DEFINITION = /^[ \t]*(?:menu)?config[ \t]+(\w+)/gm;
const HIDDEN = /(^|\/)(\.[^/]*|node_modules)$/;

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
  /** The other makefiles, such as `Makefile.lib` and `config.mk`. */
  included: string[];
}

/** `start` narrows the search to a directory, such as `arch/`. Links are not followed. */
export function findTreeFiles({ source, kind }: Pick<Tree, 'source' | 'kind'>, start = ''): TreeFiles {
  const enters = (path: string) => !HIDDEN.test(path) && !SKIPPED[kind]?.test(start + path);
  const files: TreeFiles = { kconfig: [], kbuild: [], included: [] };
  for (const { path, name, dirent } of walk(
    join(source, start),
    /^(Makefile|Kbuild|Kconfig|Config\.in)|\.mk$/,
    enters,
  )) {
    const kind = /^(Makefile|Kbuild)$/.test(name)
      ? 'kbuild'
      : /^(Kconfig|Config\.in)/.test(name)
        ? 'kconfig'
        : 'included';
    if (dirent.isFile()) files[kind].push(start + path);
  }
  return files;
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
