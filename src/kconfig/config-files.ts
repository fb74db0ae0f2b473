// Where a tree keeps its defconfigs and fragments.
import { join, resolve } from 'node:path';
import { fail } from '../ground/diagnostic.ts';
import { shellQuote } from '../ground/shell-quote.ts';
import { didYouMean } from '../ground/spelling.ts';
import { isFile } from './language/sources.ts';
import { namesIn } from './probes/search-path.ts';
import type { Project } from './project.ts';

/** The paths of the files of this name. A fragment may have a general part and one for the architecture. */
export function configFiles(name: string, project: Project): string[] {
  return directoriesOf(project).flatMap((directory) => project.find(join(directory, name)) ?? []);
}

export function failNoConfigFile(name: string, project: Project): never {
  const directories = directoriesOf(project);
  const isFragment = name.endsWith('.config');
  const names = directories
    .flatMap((directory) => namesIn(join(project.tree.source, directory)))
    .filter((file) => file.endsWith(isFragment ? '.config' : 'defconfig'));
  const known = [...new Set(names)];
  const isOwnFile = isFragment && isFile(resolve(name));
  fail(`Can't find ${isFragment ? 'the fragment' : 'default configuration'} "${name}"!`, {
    notes: [
      { message: `looked in ${directories.map((directory) => join(project.tree.source, directory)).join(' and ')}` },
    ],
    fix:
      (isOwnFile
        ? `for a file of your own, use 'tkconfig merge ${shellQuote(name)}', with the same -C and O=`
        : undefined) ??
      didYouMean(name, known) ??
      (known.length > 0 ? `use one of ${known.slice(0, 20).join(', ')}` : "'alldefconfig' needs no file"),
  });
}

/** The file that `KCONFIG_ALLCONFIG` names, if it is set. `kind` is the target's own word, such as `yes`. */
export function presetFile(kind: string, project: Project): string | undefined {
  const setting = project.variable('KCONFIG_ALLCONFIG');
  if (setting === undefined) return undefined;
  const names = setting === '' || setting === '1' ? [`all${kind}.config`, 'all.config'] : [setting];
  return (
    names.map((name) => project.find(name)).find(Boolean) ??
    fail(`KCONFIG_ALLCONFIG is set, but there is no ${names.map((name) => `"${name}"`).join(' or ')}`, {
      notes: [{ message: 'a relative name starts from the output directory or from the sources' }],
    })
  );
}

function directoriesOf({ tree, variable }: Project): string[] {
  if (tree.kind === 'tkbuild') return ['configs'];
  const architecture = variable('SRCARCH') ?? variable('ARCH');
  return [
    tree.kind === 'linux' ? 'kernel/configs' : 'configs',
    ...(architecture ? [`arch/${architecture}/configs`] : []),
  ];
}
