// The strict type check. Each request gets its own verdict and its own dependencies, but as many as can share one run
// of tsc: all of them, unless one specifier means two different headers.
import { join } from 'node:path';
import { type Diagnostic, locate } from '../../../ground/diagnostic.ts';
import { Lines } from '../../../ground/lines.ts';
import { isInside } from '../../../ground/paths.ts';
import { didYouMean } from '../../../ground/spelling.ts';
import { diagnosticsOf } from '../../../ground/system-error.ts';
import type { CompileJob, StepResult } from '../contract.ts';
import { parseFlags } from '../flags.ts';
import { importAdvice } from '../kernel-headers.ts';
import { COMPILER_DECLARATIONS, CONFIG_DECLARATIONS, HEADERS_DIGEST } from '../kernel-paths.ts';
import type { SourceTree } from '../source-tree.ts';
import { ImportGraph, type ImportNode } from './import-graph.ts';
import { runTsc } from './tsc.ts';

/** The sources of one request that have the same include path. */
interface Group {
  sources: string[];
  files: Map<string, ImportNode>;
  diagnostics: Diagnostic[];
}

interface Run {
  groups: Group[];
  /** The file of each specifier that is found on an include path, the kernel's aside. */
  included: Map<string, string>;
}

export async function checkTypes(requests: (readonly CompileJob[])[], tree: SourceTree): Promise<StepResult[]> {
  const { kernelBuild, external, disk } = tree.setup;
  const ambient = [join(tree.kernelInclude, COMPILER_DECLARATIONS), join(kernelBuild, CONFIG_DECLARATIONS)];
  const shared = external ? [...ambient, join(kernelBuild, HEADERS_DIGEST)] : ambient;
  for (const path of shared) disk.read(path);

  const graphs = new Map<string, ImportGraph>();
  const grouped = requests.map((jobs) => groupsOf(jobs, tree, graphs));
  const ready = grouped.flat().filter(({ diagnostics }) => diagnostics.length === 0);
  await Promise.all(shareRuns(ready, tree).map((run) => check(run, ambient, tree)));

  return grouped.map((groups) => {
    const reads = groups.flatMap(({ files }) => [...files.values()].flatMap((node) => [...node.reads]));
    const diagnostics = [...new Set(groups.flatMap((group) => group.diagnostics))];
    return { diagnostics, reads: { files: [...new Set([...shared, ...reads])], config: [] } };
  });
}

function groupsOf(jobs: readonly CompileJob[], tree: SourceTree, graphs: Map<string, ImportGraph>): Group[] {
  const sourcesOf = new Map<ImportGraph, string[]>();
  for (const { source, flags } of jobs) {
    let includePath: string[];
    try {
      ({ includePath } = parseFlags(flags, tree.setup.outputRoot));
    } catch (thrown) {
      return [{ sources: [], files: new Map(), diagnostics: diagnosticsOf(thrown) }];
    }
    const graph = graphs.get(includePath.join('\0')) ?? new ImportGraph(tree, includePath);
    graphs.set(includePath.join('\0'), graph);
    const sources = sourcesOf.get(graph) ?? [];
    sourcesOf.set(graph, sources);
    sources.push(source);
  }
  return [...sourcesOf].map(([graph, sources]) => {
    const files = graph.closure(sources);
    const own = [...files].filter(([path]) => path.endsWith('.h.ts') || sources.includes(path));
    return { sources, files, diagnostics: own.flatMap(([, { problems }]) => problems) };
  });
}

function shareRuns(groups: Group[], { kernelInclude }: SourceTree): Run[] {
  const runs: Run[] = [];
  for (const group of groups) {
    const included = [...group.files.values()]
      .flatMap((node) => [...node.included])
      .filter(([, path]) => !isInside(path, kernelInclude));
    let run = runs.find((other) => included.every(([name, path]) => (other.included.get(name) ?? path) === path));
    if (!run) {
      run = { groups: [], included: new Map() };
      runs.push(run);
    }
    run.groups.push(group);
    for (const [name, path] of included) run.included.set(name, path);
  }
  return runs;
}

async function check({ groups, included }: Run, ambient: string[], tree: SourceTree): Promise<void> {
  const { sourceRoot, outputRoot } = tree.setup;
  const paths = Object.fromEntries([...included].map(([specifier, path]) => [specifier, [path]]));
  const options = { paths: { ...paths, '*': [`${tree.kernelInclude}/*`] }, rootDirs: [sourceRoot, outputRoot] };
  const sources = new Set(groups.flatMap((group) => group.sources));
  for (const bare of await runTsc([...ambient, ...sources], options)) {
    const diagnostic = explained(bare, tree);
    const path = diagnostic.location?.file ?? '';
    const concerned = groups.filter(({ files }) => files.has(path));
    for (const group of concerned.length > 0 ? concerned : groups) {
      if (!isAnotherModulesFile(path, group)) group.diagnostics.push(diagnostic);
    }
  }
}

/** A header leads to its module's sources, which may need that module's `-I`. Their own build checks them. */
function isAnotherModulesFile(path: string, { files, sources }: Group): boolean {
  const problems = files.get(path)?.problems ?? [];
  return problems.length > 0 && !sources.includes(path) && !problems.some(isSyntaxError);
}

function isSyntaxError({ message }: Diagnostic): boolean {
  return !message.endsWith('No such file or directory');
}

/** Adds the code frame, and the fix where tsc cannot know it. */
function explained(diagnostic: Diagnostic, tree: SourceTree): Diagnostic {
  const { file = '', line = 1, column = 1 } = diagnostic.location ?? {};
  const text = tree.textOf(file);
  if (text === undefined) return diagnostic;
  const start = new Lines(text).startOf(line - 1) + column - 1;
  const token = /^([\w$]+|'.*?'|".*?")/.exec(text.slice(start, start + 200))?.[0] ?? '';
  const location = locate(file, text, start, start + token.length);
  if (!diagnostic.message.startsWith('Cannot find name')) {
    return { ...diagnostic, location, fix: fixFor(diagnostic.message, token, tree) };
  }
  if (token.startsWith('CONFIG_')) {
    const fix =
      didYouMean(token, Object.keys(tree.setup.config)) ?? `for a -D${token}, add: declare const ${token}: boolean;`;
    return { severity: 'error', message: `no Kconfig file defines ${token}`, location, fix };
  }
  const instead = Object.hasOwn(KERNEL_EQUIVALENTS, token) && KERNEL_EQUIVALENTS[token];
  if (!instead) return { ...diagnostic, location, fix: importAdvice(token, tree) };
  return { severity: 'error', message: `'${token}' does not exist in a kernel`, location, fix: `use ${instead}` };
}

function fixFor(message: string, token: string, tree: SourceTree): string | undefined {
  if (/has no exported member|locally, but it is not exported/.test(message)) return importAdvice(token, tree);
  if (/void>?' is not assignable to parameter of type 'initcall_t'/.test(message)) {
    return 'return 0 from an init function, or a negative errno';
  }
  const untyped = /^Could not find a declaration file for module '((?:@[^/']+\/)?[^./'][^/']*)/.exec(message)?.[1];
  if (!untyped) return undefined;
  return `install the package's types, if it has any: npm install @types/${untyped.replace(/^@(.*)\//, '$1__')}`;
}

const KERNEL_EQUIVALENTS: Record<string, string> = {
  console: "pr_info() from 'linux/printk'",
  setTimeout: "msleep() from 'linux/delay', or a timer from 'linux/timer'",
  setInterval: "a timer from 'linux/timer'",
  require: 'an import statement',
  process: "module_param() from 'linux/module' for settings",
  Buffer: "kmalloc() from 'linux/slab'",
};
