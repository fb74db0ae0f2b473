// What an import names: a header, which is compiled into the importer's module; a source file, whose values are symbol
// references; or an npm package, which is bundled.
import { readdirSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, relative, resolve } from 'node:path';
import type { ValueSpan } from 'oxc-parser';
import type { ResolverFactory } from 'oxc-resolver';
import { type Diagnostic, DiagnosticError, error } from '../../ground/diagnostic.ts';
import { isInside, resolveIn } from '../../ground/paths.ts';
import { didYouMean } from '../../ground/spelling.ts';
import { absenceAdvice, UNLISTED } from './not-simulated.ts';
import { recordLookup } from './package-lookups.ts';
import { aliasTargets } from './path-aliases.ts';
import type { Source, SourceTree } from './source-tree.ts';

export type Import =
  | { kind: 'header' | 'json'; path: string }
  /** `stem` is the path without `.ts`. The file is not opened, so that editing it does not recompile its importers. */
  | { kind: 'source'; stem: string }
  | { kind: 'package' };

const KERNEL_HEADER = /^(linux|asm|asm-generic|uapi|kunit|net|crypto|generated)\//;

/** What marks a file as part of a module, wherever it is found. */
const MODULE_STATEMENT = /^(EXPORT_SYMBOL\w*|MODULE_LICENSE|module_init)\(/m;

export class Resolver {
  readonly #tree: SourceTree;
  /** The kernel's headers come first, as in Linux. */
  readonly #includePath: string[];
  /** Most files of a directory import the same headers. */
  readonly #searches = new Map<string, { found?: string; tried: Set<string> }>();
  /** One that follows links, as packages need, and one that leaves the module's own paths as they are. */
  #packages?: [ResolverFactory, ResolverFactory];

  constructor(tree: SourceTree, includePath: readonly string[]) {
    this.#tree = tree;
    this.#includePath = [tree.kernelInclude, ...includePath];
  }

  /** Decides how a value import is compiled, and adds the paths that it looked at to `reads`. */
  classify(request: ValueSpan, importer: Source, importerIsHeader: boolean, reads: Set<string>): Import {
    const specifier = request.value;
    const target = isRelative(specifier) ? resolveIn(dirname(importer.path), specifier) : undefined;
    if (target && !/\.(h|json)$/.test(stemOf(target)) && !this.#isIncluded(target, importer, importerIsHeader)) {
      return { kind: 'source', stem: stemOf(target) };
    }
    const included = this.#findIncluded(specifier, importer.path, reads);
    const path = included ?? this.#findAliased(specifier, importer.path, reads);
    if (path?.endsWith('.json')) return { kind: 'json', path };
    if (path) {
      // An alias is short for a relative path, and means what that would.
      const isSource = path.endsWith('.d.ts') || (!path.endsWith('.h.ts') && (!included || this.#isPartOfModule(path)));
      return isSource ? { kind: 'source', stem: stemOf(path) } : { kind: 'header', path };
    }
    if (this.findPackage(specifier, importer.path, reads)) return { kind: 'package' };
    throw new DiagnosticError([this.notFound(request, importer)]);
  }

  findTypes(specifier: string, importer: string, reads: Set<string>): string | undefined {
    return this.findFile(specifier, importer, reads) ?? this.findPackage(specifier, importer, reads);
  }

  /** The file that an import names, unless it is a package's. */
  findFile(specifier: string, importer: string, reads: Set<string>): string | undefined {
    return this.#findIncluded(specifier, importer, reads) ?? this.#findAliased(specifier, importer, reads);
  }

  /** Through tsconfig.json's `paths` or package.json's `imports`. */
  #findAliased(specifier: string, importer: string, reads: Set<string>): string | undefined {
    if (
      isRelative(specifier) ||
      importer.includes('/node_modules/') !== this.#tree.setup.sourceRoot.includes('/node_modules/')
    )
      return undefined;
    const targets = aliasTargets(specifier, importer, this.#tree, reads);
    if (specifier.startsWith('#')) {
      const { path } = this.#resolvers()[1].resolveDtsSync(importer, specifier);
      recordLookup(specifier, importer, path, this.#tree.setup.disk, reads);
      if (path && /(?<!\.d)\.ts$/.test(path) && !relative(dirname(importer), path).includes('node_modules/'))
        targets.push(path);
    }
    for (const target of targets) {
      const path = this.findStem(stemOf(target), reads);
      if (path) return path;
    }
    return undefined;
  }

  #findIncluded(specifier: string, importer: string, reads: Set<string>): string | undefined {
    const directories = isRelative(specifier) ? [dirname(importer)] : this.#includePath;
    const key = isRelative(specifier) ? `${directories[0]}/${specifier}` : specifier;
    let search = this.#searches.get(key);
    if (!search) {
      search = { tried: new Set() };
      for (const directory of directories)
        search.found ??= this.findStem(stemOf(resolveIn(directory, specifier)), search.tried);
      this.#searches.set(key, search);
    }
    for (const path of search.tried) reads.add(path);
    return search.found;
  }

  findStem(stem: string, reads: Set<string>): string | undefined {
    for (const suffix of stem.endsWith('.json') ? [''] : ['.ts', '.d.ts', '/index.ts', '/index.d.ts']) {
      for (const path of this.#tree.withTwin(stem + suffix)) {
        reads.add(path);
        if (this.#tree.setup.disk.read(path)) return path;
      }
    }
    return undefined;
  }

  /** The file that declares an npm package's types, or failing that its code. */
  findPackage(specifier: string, importer: string, reads: Set<string>): string | undefined {
    // Between a package's declaration files, `./x.mjs` stands for `./x.d.mts`.
    if ((isRelative(specifier) && !/\.d\.[cm]?ts$/.test(importer)) || specifier.startsWith('node:')) return undefined;
    const { path } = this.#resolvers()[0].resolveDtsSync(importer, specifier);
    recordLookup(specifier, importer, path, this.#tree.setup.disk, reads);
    // @types/node declares the built-in modules, but nothing here provides them.
    return path?.includes('/@types/node/') && isBuiltin(specifier) ? undefined : path;
  }

  #resolvers(): [ResolverFactory, ResolverFactory] {
    if (this.#packages) return this.#packages;
    const oxc: typeof import('oxc-resolver') = createRequire(import.meta.url)('oxc-resolver');
    const options = { conditionNames: ['types', 'import'], nodePath: false };
    this.#packages = [new oxc.ResolverFactory(options), new oxc.ResolverFactory({ ...options, symlinks: false })];
    return this.#packages;
  }

  notFound(request: ValueSpan, importer: Source): Diagnostic {
    const specifier = request.value;
    const location = importer.locate(request);
    if (isBuiltin(specifier)) {
      return error(`'${specifier}' is part of Node, and a kernel has no Node under it`, {
        location,
        fix: "use the kernel's own interfaces (linux/...), or a pure npm package",
      });
    }
    const bracketed = /^<(.+?)(\.h)?>$/.exec(specifier)?.[1];
    if (bracketed) return error(`${specifier}: No such file or directory`, { location, fix: `write '${bracketed}'` });
    const slash = specifier.lastIndexOf('/') + 1;
    const prefix = specifier.slice(0, slash);
    const directories = isRelative(specifier) ? [dirname(importer.path)] : this.#includePath;
    const neighbours = directories.flatMap((directory) => typeScriptIn(resolve(directory, prefix)));
    const spellings = neighbours.map((name) => prefix + stemOf(name));
    let fix = KERNEL_HEADER.test(specifier)
      ? this.#headerAdvice(specifier, spellings)
      : didYouMean(specifier, spellings);
    if (!isRelative(specifier)) {
      fix ??= typeScriptIn(dirname(importer.path)).includes(`${specifier}.ts`)
        ? `write './${specifier}' for the file beside this one`
        : `add its directory to the Kbuild file (ccflags-y += -I$(src)/DIR), or install the npm package`;
    }
    return error(`${specifier}: No such file or directory`, { location, fix });
  }

  #headerAdvice(specifier: string, neighbours: string[]): string | undefined {
    const name = specifier.replace(/^uapi\/|\.h$/g, '');
    const twins = [name, name.replace(/^asm(-generic)?\//, 'linux/'), name.replace(/^linux\//, 'asm/')];
    const found = twins.find((twin) => this.findStem(resolve(this.#tree.kernelInclude, twin), new Set()));
    if (found) return `write '${found}'`;
    return absenceAdvice(name, neighbours) ?? (/^(linux|asm)/.test(name) ? UNLISTED : undefined);
  }

  /**
   * Whether a relative import without `.h` still names a header. Sources often share a directory with `-I$(src)`, so only
   * the kernel's headers, and the neighbours of a header that was itself found on the include path, count.
   */
  #isIncluded(target: string, importer: Source, importerIsHeader: boolean): boolean {
    if (isInside(target, this.#tree.kernelInclude)) return true;
    if (!importerIsHeader || importer.path.endsWith('.h.ts')) return false;
    return this.#includePath.some((directory) => isInside(target, directory) && isInside(importer.path, directory));
  }

  #isPartOfModule(path: string): boolean {
    return !isInside(path, this.#tree.kernelInclude) && MODULE_STATEMENT.test(this.#tree.load(path).text);
  }
}

export function isRelative(specifier: string): boolean {
  return /^(\.\.?(\/|$)|\/)/.test(specifier);
}

export function stemOf(path: string): string {
  return path.replace(/(\.d\.ts|\.ts|\.js)$/, '');
}

function typeScriptIn(directory: string): string[] {
  try {
    return readdirSync(directory).filter((name) => name.endsWith('.ts'));
  } catch {
    return [];
  }
}
