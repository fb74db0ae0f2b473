// Everything that a set of sources imports, types included. It tells tsc where each header on the include path is, and
// tells the engine what a type check depends on.
import type { Node, ValueSpan } from 'oxc-parser';
import type { Diagnostic } from '../../../ground/diagnostic.ts';
import { isInside } from '../../../ground/paths.ts';
import { someNode } from '../../../ground/syntax-tree.ts';
import { diagnosticsOf } from '../../../ground/system-error.ts';
import { isDeclarationFile, scopeOf } from '../genksyms/scopes.ts';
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
  /** Whether it adds to the globals or to another file's declarations. */
  augments?: boolean;
}

/** The graph under one include path. */
export class ImportGraph {
  readonly includePath: readonly string[];
  readonly #tree: SourceTree;
  readonly #resolver: Resolver;
  readonly #nodes = new Map<string, ImportNode>();

  constructor(tree: SourceTree, includePath: readonly string[]) {
    this.includePath = includePath;
    this.#tree = tree;
    this.#resolver = new Resolver(tree, includePath);
  }

  /** The installed headers are left closed: they change only all together. */
  closure(roots: Iterable<string>): Map<string, ImportNode> {
    const reached = new Map<string, ImportNode>();
    const paths = new Set(roots);
    for (const path of paths) {
      if (isInside(path, this.#tree.installedHeaders) || /\.([cm]?js|json)$/.test(path)) continue;
      const node = this.nodeOf(path);
      reached.set(path, node);
      for (const imported of node.imports) paths.add(imported);
    }
    return reached;
  }

  nodeOf(path: string): ImportNode {
    return this.#nodes.get(path) ?? this.#open(path);
  }

  #open(path: string): ImportNode {
    const node: ImportNode = { imports: [], reads: new Set([path]), included: new Map(), problems: [] };
    this.#nodes.set(path, node);
    try {
      const source = this.#tree.load(path);
      const mayAugment = isDeclarationFile(source) || /\bdeclare\s+(global|module)\b/.test(source.text);
      if (mayAugment && !isInside(path, this.#tree.kernelInclude))
        node.augments = scopeOf(source).augmentations.length > 0;
      for (const [kind, name] of references(source)) {
        const found =
          kind === 'path'
            ? this.#resolver.findFile(name.startsWith('/') ? name : `./${name}`, path, node.reads)
            : this.#resolver.findPackage(name, path, node.reads);
        if (found) node.imports.push(found);
      }
      // An augmentation names a file as an import does, and does not bring it in.
      for (const { augments: value } of node.augments ? scopeOf(source).augmentations : []) {
        const file = value && !isRelative(value) && this.#resolver.findFile(value, path, node.reads);
        if (file) node.included.set(value, file);
      }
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

function importRequests(source: Source): ValueSpan[] {
  const { record, text } = source;
  const requests = [
    ...record.staticImports.map(({ moduleRequest }) => moduleRequest),
    ...record.staticExports.flatMap(({ entries }) =>
      entries.flatMap(({ moduleRequest }) => moduleRequest ?? []).slice(0, 1),
    ),
  ];
  const collect = (node: Node): boolean => {
    if (node.type === 'TSImportType') requests.push(node.source);
    else if (node.type === 'TSExternalModuleReference') requests.push(node.expression);
    else if (node.type === 'ExportNamedDeclaration' && node.source && node.specifiers.length === 0)
      requests.push(node.source);
    return false;
  };
  // The parser's list leaves these out, and few files are worth a walk for them.
  if (/\b(import|require)\s*[(/]|\}\s*from\b(?<=\{\s*\}\s*from)/.test(text)) someNode(source.program, collect);
  return requests;
}

/** Its `/// <reference path>` and `/// <reference types>`. */
function references(source: Source): [kind: string, name: string][] {
  if (!source.text.includes('<reference')) return [];
  return source.comments.flatMap(({ value }): [string, string][] => {
    const [, kind, , name] = /^\/\s*<reference\s.*?\b(path|types)\s*=\s*(['"])(.*?)\2/.exec(value) ?? [];
    return kind && name ? [[kind, name]] : [];
  });
}
