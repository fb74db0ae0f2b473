// `compilerOptions.paths`, from the tsconfig.json that an editor would use for a file. Nothing else in it is read.
import { dirname, join, resolve } from 'node:path';
import { fail } from '../../ground/diagnostic.ts';
import { INSTALLED_HEADERS, KERNEL_INCLUDE } from './kernel-paths.ts';
import { ancestorsOf } from './package-lookups.ts';
import type { SourceTree } from './source-tree.ts';

interface Aliases {
  paths?: Record<string, unknown>;
  /** The directory of the file that has `paths`. */
  directory?: string;
  baseUrl?: string;
}

const STRING_OR_COMMENT = /("(?:\\.|[^"\\])*")|\/\/.*|\/\*[\s\S]*?\*\//g;
const STRING_OR_LAST_COMMA = /("(?:\\.|[^"\\])*")|,(?=\s*[}\]])/g;

/** The paths that a specifier may stand for, in the order to try them. */
export function aliasTargets(specifier: string, importer: string, tree: SourceTree, reads: Set<string>): string[] {
  const exists = (path: string): boolean => reads.add(path) && tree.setup.disk.read(path) !== undefined;
  const config = ancestorsOf(importer)
    .map((directory) => join(directory, 'tsconfig.json'))
    .find(exists);
  const { paths = {}, directory = '', baseUrl } = config ? aliasesIn(config, []) : {};
  const matches = Object.keys(paths).flatMap((pattern) => {
    const [prefix = '', suffix] = pattern.split('*');
    if (suffix === undefined) return pattern === specifier ? { pattern, rank: Infinity, star: '' } : [];
    const fits = specifier.startsWith(prefix) && specifier.slice(prefix.length).endsWith(suffix);
    return fits
      ? { pattern, rank: prefix.length, star: specifier.slice(prefix.length, specifier.length - suffix.length) }
      : [];
  });
  const [best] = matches.sort((a, b) => b.rank - a.rank);
  if (!best || !config) return [];
  return (
    [paths[best.pattern]]
      .flat()
      .map((target) => String(target).replace(/^\$\{configDir\}/, () => dirname(config)))
      // The scaffold points an editor to some kernel's headers. A build has those of its own.
      .filter((target) => !target.includes(`${INSTALLED_HEADERS}/${KERNEL_INCLUDE}`))
      .map((target) =>
        resolve(
          baseUrl ?? directory,
          target.replace(/\*(?=[^*]*$)/, () => best.star),
        ),
      )
  );

  function aliasesIn(file: string, within: string[]): Aliases {
    const { extends: parents = [], compilerOptions: own } = parse(file, tree.textOf(file) ?? '');
    const aliases: Aliases = {};
    for (const parent of [parents].flat().map(String)) {
      const places = /^[./]/.test(parent)
        ? [dirname(file)]
        : ancestorsOf(file).map((above) => join(above, 'node_modules'));
      const path = places
        .flatMap((place) => ['', '.json', '/tsconfig.json'].map((end) => resolve(place, parent + end)))
        .find(exists);
      if (path && !within.includes(path)) Object.assign(aliases, aliasesIn(path, [...within, file]));
    }
    if (own?.paths) Object.assign(aliases, { paths: own.paths, directory: dirname(file) });
    if (typeof own?.baseUrl === 'string') aliases.baseUrl = resolve(dirname(file), own.baseUrl);
    return aliases;
  }
}

function parse(file: string, text: string): { extends?: unknown; compilerOptions?: Aliases } {
  try {
    return { ...JSON.parse(text.replace(STRING_OR_COMMENT, '$1').replace(STRING_OR_LAST_COMMA, '$1').trim() || '{}') };
  } catch (thrown) {
    fail(`cannot read its 'paths': ${(thrown as Error).message}`, {
      location: { file },
      fix: 'make it valid JSON; comments may stay',
    });
  }
}
