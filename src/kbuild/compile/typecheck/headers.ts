// What a build directory offers to external modules: the kernel's headers as they are, and in place of each source file
// that they lead to, its declarations. A module is then checked in milliseconds, against the kernel that was really built.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { isInside } from '../../../ground/paths.ts';
import type { StepResult } from '../contract.ts';
import { listKernelHeaders } from '../kernel-headers.ts';
import { COMPILER_DECLARATIONS, CONFIG_DECLARATIONS, HEADERS_DIGEST, INSTALLED_HEADERS } from '../kernel-paths.ts';
import type { SourceTree } from '../source-tree.ts';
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

  const options = {
    paths: { '*': [`${tree.kernelInclude}/*`] },
    noEmit: false,
    noCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
    rootDir: sourceRoot,
    outDir: 'types',
  };
  const collect = (directory: string): void => {
    for (const path of closure.keys()) {
      const name = relative(sourceRoot, path);
      const isHeader = isInside(path, tree.kernelInclude) || /\.[hd]\.ts$/.test(path);
      const installed = isHeader ? name : name.replace(/\.ts$/, '.d.ts');
      const text = isHeader ? tree.load(path).text : readFileSync(join(directory, 'types', installed), 'utf8');
      files.set(join(INSTALLED_HEADERS, installed), text);
    }
    files.set(
      HEADERS_DIGEST,
      `${createHash('sha256')
        .update(JSON.stringify([...files]))
        .digest('hex')}\n`,
    );
  };
  const problems = [...closure.values()].flatMap((node) => node.problems);
  // tsc emits nothing for a file under node_modules that is only imported, and that is where npm puts these sources.
  const roots = [config, join(tree.kernelInclude, COMPILER_DECLARATIONS), ...closure.keys()];
  const diagnostics = problems.length > 0 ? problems : await runTsc(roots, options, collect);
  return { files, directories, diagnostics, reads };
}
