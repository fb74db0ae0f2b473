// What a build directory offers to external modules: the kernel's headers as they are, and in place of each source file
// that they lead to, its declarations. A module is then checked in milliseconds, against the kernel that was really built.
import { hash } from 'node:crypto';
import { join, relative } from 'node:path';
import { isInside } from '../../../ground/paths.ts';
import type { StepResult } from '../contract.ts';
import { listKernelHeaders } from '../kernel-headers.ts';
import { CONFIG_DECLARATIONS, HEADERS_DIGEST, INSTALLED_HEADERS } from '../kernel-paths.ts';
import type { SourceTree } from '../source-tree.ts';
import { ambientFiles, resolutionOptions } from './check.ts';
import { ImportGraph } from './import-graph.ts';
import { runTsc } from './tsc.ts';

export interface InstalledHeaders extends StepResult {
  /** By path, relative to the build directory. */
  files: Map<string, string>;
  /** The directories that were listed: a header that appears in one of them has to be installed too. */
  directories: string[];
}

export async function installedHeaders(tree: SourceTree): Promise<InstalledHeaders> {
  const { sourceRoot, kernelBuild, disk } = tree.setup;
  const { directories, headers } = listKernelHeaders(tree);
  const closure = new ImportGraph(tree, []).closure(headers);
  const config = join(kernelBuild, CONFIG_DECLARATIONS);
  disk.read(config);
  const reads = {
    files: [...new Set([config, ...[...closure.values()].flatMap((node) => [...node.reads])])],
    config: [],
  };
  const files = new Map<string, string>();

  const problems = [...closure.values()].flatMap((node) => node.problems);
  if (problems.length > 0) return { files, directories, diagnostics: problems, reads };
  const sources = [...closure.keys()].filter(
    (path) => !isInside(path, tree.kernelInclude) && !/\.[hd]\.ts$/.test(path),
  );
  // tsc emits nothing for a file under node_modules that is only imported, and that is where npm puts these sources.
  const roots = [...ambientFiles(tree), ...closure.keys()];
  const { diagnostics, declarations } = await runTsc(roots, resolutionOptions([], tree), sources);
  for (const path of closure.keys()) {
    const name = join(INSTALLED_HEADERS, relative(sourceRoot, path));
    const declared = declarations.get(path);
    if (declared === undefined) files.set(name, tree.load(path).text);
    else files.set(name.replace(/\.ts$/, '.d.ts'), declared);
  }
  files.set(HEADERS_DIGEST, `${hash('sha256', JSON.stringify([...files]))}\n`);
  return { files, directories, diagnostics, reads };
}
