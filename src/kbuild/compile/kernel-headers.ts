// The kernel's headers, and which of them offers a name: the fix for an import that is missing or names the wrong one.
import { join, relative } from 'node:path';
import { DiagnosticError } from '../../ground/diagnostic.ts';
import { walk } from '../../ground/walk.ts';
import { absenceAdvice } from './not-simulated.ts';
import { Resolver, stemOf } from './resolve.ts';
import type { SourceTree } from './source-tree.ts';

const indexes = new WeakMap<SourceTree, Map<string, string>>();

export function listKernelHeaders({ kernelInclude }: SourceTree): { directories: string[]; headers: string[] } {
  const directories = [kernelInclude];
  const found = walk(
    kernelInclude,
    /^[^.].*\.ts$/,
    (directory) => directories.push(join(kernelInclude, directory)) > 0,
  );
  return { directories: [...new Set(directories)], headers: found.map(({ path }) => join(kernelInclude, path)) };
}

/** A diagnostic's fix for a name that was not found: its header, its right spelling, or what to use instead. */
export function nameAdvice(name: string, tree: SourceTree, suggested: string[] = []): string | undefined {
  const index = indexes.get(tree) ?? indexHeaders(tree);
  indexes.set(tree, index);
  const header = index.get(name);
  const own = suggested.filter((other) => !index.has(other));
  return header ? `import { ${name} } from '${header}';` : absenceAdvice(name, index.keys(), own);
}

/** Of several headers with a name, the narrowest wins. A `_types` header is plumbing, and comes last. */
function indexHeaders(tree: SourceTree): Map<string, string> {
  const resolver = new Resolver(tree, []);
  const offers = listKernelHeaders(tree).headers.map((path) => ({
    specifier: stemOf(relative(tree.kernelInclude, path)),
    isPlumbing: Number(path.endsWith('_types.ts')),
    names: exportedNames(path, tree, resolver),
  }));
  offers.sort((a, b) => b.isPlumbing - a.isPlumbing || b.names.length - a.names.length);
  return new Map(offers.flatMap(({ specifier, names }) => names.map((name) => [name, specifier] as const)));
}

function exportedNames(header: string, tree: SourceTree, resolver: Resolver): string[] {
  const names: string[] = [];
  const paths = new Set([header]);
  try {
    for (const path of paths) {
      for (const { exportName, moduleRequest } of tree.load(path).record.staticExports.flatMap((e) => e.entries)) {
        if (exportName.name) names.push(exportName.name);
        else if (moduleRequest) paths.add(resolver.findFile(moduleRequest.value, path, new Set()) ?? path);
      }
    }
  } catch (thrown) {
    // A header that does not parse is reported where it is imported.
    if (!(thrown instanceof DiagnosticError)) throw thrown;
  }
  return names;
}
