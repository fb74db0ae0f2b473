// Whether a file that is not linked was left out on purpose: a Kbuild file that chooses between two names both.
import { basename, dirname, join } from 'node:path';
import { isInside } from '../../ground/paths.ts';
import { ancestorsOf } from '../compile/package-lookups.ts';
import type { SourceTree } from '../compile/source-tree.ts';
import { KBUILD_FILES } from '../locate/kbuild-file.ts';

const VARIABLE = /\$[({][\w-]+[)}]/g;
/** Comments; and pattern rules and `obj-m := $(NAME).o`, which would stand for any file. */
const NO_CHOICE = /#.*|%\S*|^obj-.*?=\s*\$[({][\w-]+[)}]\.o\s*$/gm;

/** Whether a makefile in or above a file's directory has a word that can stand for its object, on any line. */
export function isListed(path: string, tree: SourceTree, reads: Set<string>): boolean {
  const object = `${basename(path, '.ts')}.o`;
  return ancestorsOf(path).some((directory) => {
    if (directory !== dirname(path) && !isInside(`${directory}/`, tree.setup.sourceRoot)) return false;
    const texts = KBUILD_FILES.map((name) => join(directory, name)).map((file) => reads.add(file) && tree.textOf(file));
    const text = texts.find((one) => one !== undefined) ?? '';
    const words =
      text
        .replace(NO_CHOICE, '')
        .replace(VARIABLE, '%')
        .match(/[^\s/=,():]+\.o\b/g) ?? [];
    return words.some((word) =>
      new RegExp(`^${word.replace(/\W/g, (sign) => (sign === '%' ? '.*' : `\\${sign}`))}$`).test(object),
    );
  });
}
