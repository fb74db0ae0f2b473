// Everything that a set of sources imports, types included. It tells tsc where each header on the include path is, and
// tells the engine what a type check depends on.
import type { ValueSpan } from 'oxc-parser';
import type { Diagnostic } from '../../../ground/diagnostic.ts';
import { isInside } from '../../../ground/paths.ts';
import { diagnosticsOf } from '../../../ground/system-error.ts';
import { isRelative, Resolver } from '../resolve.ts';
import type { Source, SourceTree } from '../source-tree.ts';

export interface ImportNode {
  imports: string[];
  /** Every path tried for them. */
  reads: Set<string>;
  /** The files that were found on the include path, by specifier. */
  included: Map<string, string>;
  /** A syntax error, or imports that lead nowhere. */
  problems: Diagnostic[];
}

/** The graph under one include path. */
export class ImportGraph {
  readonly #tree: SourceTree;
  readonly #resolver: Resolver;
  readonly #nodes = new Map<string, ImportNode>();

  constructor(tree: SourceTree, includePath: readonly string[]) {
    this.#tree = tree;
    this.#resolver = new Resolver(tree, includePath);
  }

  /** The installed headers are left closed: they change only all together. */
  closure(roots: Iterable<string>): Map<string, ImportNode> {
    const reached = new Map<string, ImportNode>();
    const paths = new Set(roots);
    for (const path of paths) {
      if (isInside(path, this.#tree.installedHeaders) || path.endsWith('.json')) continue;
      const node = this.#nodes.get(path) ?? this.#open(path);
      reached.set(path, node);
      for (const imported of node.imports) paths.add(imported);
    }
    return reached;
  }

  #open(path: string): ImportNode {
    const node: ImportNode = { imports: [], reads: new Set([path]), included: new Map(), problems: [] };
    this.#nodes.set(path, node);
    try {
      const source = this.#tree.load(path);
      for (const request of importRequests(source)) {
        const file = this.#resolver.findFile(request.value, path, node.reads);
        if (file && !isRelative(request.value)) node.included.set(request.value, file);
        const found = file ?? this.#resolver.findPackage(request.value, path, node.reads);
        if (found) node.imports.push(found);
        else node.problems.push(this.#resolver.notFound(request, source));
      }
    } catch (thrown) {
      node.problems.push(...diagnosticsOf(thrown));
    }
    return node;
  }
}

function importRequests({ record, text }: Source): ValueSpan[] {
  const typeImports = text.matchAll(/(?<=[:=<|&,(]\s*(?:typeof )?import\()['"](\.[^'"\n]+)['"]/g);
  return [
    ...record.staticImports.map(({ moduleRequest }) => moduleRequest),
    ...record.staticExports.flatMap(({ entries }) =>
      entries.flatMap(({ moduleRequest }) => moduleRequest ?? []).slice(0, 1),
    ),
    ...[...typeImports].map(({ 0: quoted, 1: value = '', index }) => ({
      value,
      start: index,
      end: index + quoted.length,
    })),
  ];
}
