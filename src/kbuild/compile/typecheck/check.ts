// The strict type check. Each request gets its own verdict and its own dependencies, but as many as can share one run
// of tsc: all of them, unless one specifier means two different headers, or one's globals would leak into another.
import { join } from 'node:path';
import { type Diagnostic, error } from '../../../ground/diagnostic.ts';
import { isInside } from '../../../ground/paths.ts';
import { diagnosticsOf } from '../../../ground/system-error.ts';
import type { CompileJob, StepResult } from '../contract.ts';
import { parseFlags } from '../flags.ts';
import { COMPILER_DECLARATIONS, CONFIG_DECLARATIONS, HEADERS_DIGEST } from '../kernel-paths.ts';
import { withoutPardoned } from '../nulls/pardons.ts';
import { pause } from '../pause.ts';
import type { SourceTree } from '../source-tree.ts';
import type { Warnings } from '../warnings/across-files.ts';
import { ImportGraph, type ImportNode } from './import-graph.ts';
import { type Resolution, runTsc } from './tsc.ts';
import { explained } from './type-advice.ts';

const MOST_ERRORS_IN_A_FILE = 100;

/** The sources of one request that have the same include path. */
interface Group {
  sources: string[];
  includePath: readonly string[];
  files: Map<string, ImportNode>;
  diagnostics: Diagnostic[];
  /** What tsc read that the graph does not have. */
  extra?: string[];
}

export interface TypeCheck extends StepResult {
  /** Whether any of the files has a `declare global` or a `declare module`. */
  hasAugmentations: boolean;
}

interface Run {
  groups: Group[];
  /** The file of each specifier that is found on an include path, the kernel's aside. */
  included: Map<string, string>;
}

/** `warn` is called for each job while tsc runs. */
export async function checkTypes(
  requests: (readonly CompileJob[])[],
  tree: SourceTree,
  warn: (job: CompileJob) => Warnings[],
): Promise<TypeCheck[]> {
  const { kernelBuild, external, disk } = tree.setup;
  const ambient = ambientFiles(tree);
  const shared = external ? [...ambient, join(kernelBuild, HEADERS_DIGEST)] : ambient;
  for (const path of shared) disk.read(path);

  const graphs = new Map<string, ImportGraph>();
  const grouped: Group[][] = [];
  for (const jobs of requests) {
    if (grouped.length > 0) await pause();
    grouped.push(groupsOf(jobs, tree, graphs));
  }
  const ready = grouped.flat().filter(({ diagnostics }) => diagnostics.length === 0);
  const checks = shareRuns(ready, tree).map((run) => check(run, ambient, tree));
  const warnings = requests.map((jobs) => jobs.flatMap((job) => warn(job)));
  await Promise.all(checks);

  return grouped.map((groups, index) => {
    const warned = warnings[index] ?? [];
    const reads = groups.flatMap(({ files, extra = [] }) =>
      [...files.values()].flatMap((node) => [...node.reads]).concat(extra),
    );
    const diagnostics = [...new Set([...warned, ...groups].flatMap((one) => one.diagnostics))];
    return {
      diagnostics,
      reads: {
        files: [...new Set([...shared, ...reads])],
        config: [...new Set(warned.flatMap(({ config }) => config))],
      },
      hasAugmentations: groups.some(augments),
    };
  });
}

export function ambientFiles({ kernelInclude, setup }: SourceTree): string[] {
  return [join(kernelInclude, COMPILER_DECLARATIONS), join(setup.kernelBuild, CONFIG_DECLARATIONS)];
}

export function resolutionOptions(
  included: Iterable<[string, string]>,
  { kernelInclude, setup }: SourceTree,
): Resolution {
  return { included: new Map(included), kernelInclude, rootDirs: [setup.sourceRoot, setup.outputRoot] };
}

function groupsOf(jobs: readonly CompileJob[], tree: SourceTree, graphs: Map<string, ImportGraph>): Group[] {
  const sourcesOf = new Map<ImportGraph, string[]>();
  for (const { source, flags } of jobs) {
    let includePath: string[];
    try {
      ({ includePath } = parseFlags(flags, tree.setup.outputRoot));
    } catch (thrown) {
      return [{ sources: [], includePath: [], files: new Map(), diagnostics: diagnosticsOf(thrown) }];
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
    return { sources, includePath: graph.includePath, files, diagnostics: own.flatMap(([, { problems }]) => problems) };
  });
}

function augments({ files }: Group): boolean {
  for (const node of files.values()) if (node.augments) return true;
  return false;
}

function shareRuns(groups: Group[], { kernelInclude }: SourceTree): Run[] {
  const runs: Run[] = [];
  for (const group of groups) {
    const included = [...group.files.values()]
      .flatMap((node) => [...node.included])
      .filter(([, path]) => !isInside(path, kernelInclude));
    const fits = (other: Run): boolean =>
      !augments(other.groups[0] as Group) &&
      included.every(([name, path]) => (other.included.get(name) ?? path) === path);
    let run = augments(group) ? undefined : runs.find(fits);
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
  const sources = new Set(groups.flatMap((group) => group.sources));
  const [roots, resolution] = [[...ambient, ...sources], resolutionOptions(included, tree)];
  const { diagnostics: all, read } = await runTsc(roots, resolution);
  let diagnostics =
    all.length > 0
      ? withoutPardoned(
          all,
          tree,
          groups.flatMap((group) => group.includePath),
        )
      : all;
  // Of an object with a wrong field, tsc says nothing else: not even that another field is misspelt.
  if (diagnostics.length === 0 && all.length > 0)
    ({ diagnostics } = await runTsc(roots, { ...resolution, hasLooseNull: true }));
  const known = new Set([...ambient, ...groups.flatMap(({ files }) => [...files.keys()])]);
  const extra = read.filter(
    (path) => !known.has(path) && !isInside(path, tree.installedHeaders) && tree.setup.disk.read(path),
  );
  for (const group of groups) group.extra = extra;
  for (const bare of firstOfEachFile(diagnostics)) {
    const diagnostic = explained(bare, tree);
    const path = diagnostic.location?.file ?? '';
    const concerned = groups.filter(({ files }) => files.has(path));
    for (const group of concerned.length > 0 ? concerned : groups) {
      if (!isAnotherModulesFile(path, group)) group.diagnostics.push(diagnostic);
    }
  }
  // After a syntax error tsc checks no types at all, so the silence about the others proves nothing.
  const unproven = groups.filter(({ diagnostics }) => diagnostics.length === 0);
  if (unproven.length > 0 && unproven.length < groups.length)
    await check({ groups: unproven, included }, ambient, tree);
}

function firstOfEachFile(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const counts = new Map<string | undefined, number>();
  return diagnostics.flatMap((diagnostic) => {
    const { location } = diagnostic;
    const earlier = counts.get(location?.file) ?? 0;
    counts.set(location?.file, earlier + 1);
    if (earlier > MOST_ERRORS_IN_A_FILE) return [];
    return earlier < MOST_ERRORS_IN_A_FILE
      ? diagnostic
      : error('too many errors: the rest are not shown', { location });
  });
}

/** A header leads to its module's sources, which may need that module's `-I`. Their own build checks them. */
function isAnotherModulesFile(path: string, { files, sources }: Group): boolean {
  const problems = files.get(path)?.problems ?? [];
  return problems.length > 0 && !sources.includes(path) && !problems.some(isSyntaxError);
}

function isSyntaxError({ message }: Diagnostic): boolean {
  return !message.endsWith('No such file or directory');
}
