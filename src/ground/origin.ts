// Where a name is declared, through imports and re-exports. It reads the parser's list of those, and no syntax tree.
import type { Comment, EcmaScriptModule, Node, Program, StaticExportEntry } from 'oxc-parser';
import { declaredNames, patternNames } from './syntax-tree.ts';

export interface ParsedFile {
  readonly path: string;
  readonly text: string;
  readonly record: EcmaScriptModule;
  readonly program: Program;
  readonly comments: Comment[];
}

/** A top-level name. With no `file`, it comes from one that was not opened, and `from` is how that was named. */
export interface Origin {
  name: string;
  file?: ParsedFile;
  from?: { specifier: string; importer: ParsedFile };
}

export type Open = (specifier: string, importer: ParsedFile) => ParsedFile | undefined;

const importsOf = new WeakMap<ParsedFile, Map<string, [specifier: string, name?: string]>>();
const exportsOf = new WeakMap<ParsedFile, { named: Map<string, StaticExportEntry>; stars: string[] }>();
const declarationsOf = new WeakMap<Node, Map<string, Node>>();
const reassignable = new WeakSet<Node>();

/** `member` is for `name.member`, where the name may be that of an `import * as`. */
export function originOf(file: ParsedFile, name: string, open: Open, member?: string): Origin | undefined {
  const seen = new Set<string>();

  function local(file: ParsedFile, name: string, member?: string): Origin | undefined {
    const [specifier, imported] = imports(file).get(name) ?? [];
    if (specifier === undefined) return member ? undefined : { name, file };
    return (imported === undefined) === (member === undefined)
      ? undefined
      : exported(specifier, file, imported ?? (member as string));
  }

  function exported(specifier: string, importer: ParsedFile, name: string): Origin | undefined {
    const file = open(specifier, importer);
    if (!file) return { name, from: { specifier, importer } };
    if (seen.size === seen.add(`${name} ${file.path}`).size) return undefined;
    const { named, stars } = exportTable(file);
    const own = named.get(name);
    if (own?.moduleRequest) return exported(own.moduleRequest.value, file, own.importName.name ?? name);
    if (own) return local(file, own.localName.name ?? name);
    const starred = stars.flatMap((star) => exported(star, file, name) ?? []);
    return starred.find((origin) => origin.file) ?? starred[0];
  }

  return local(file, name, member);
}

function imports(file: ParsedFile): Map<string, [string, string?]> {
  let found = importsOf.get(file);
  if (!found) {
    found = new Map();
    for (const { moduleRequest, entries } of file.record.staticImports) {
      for (const { localName, importName } of entries) {
        const name = importName.kind === 'Default' ? 'default' : (importName.name ?? undefined);
        found.set(localName.value, [moduleRequest.value, name]);
      }
    }
    importsOf.set(file, found);
  }
  return found;
}

function exportTable(file: ParsedFile): { named: Map<string, StaticExportEntry>; stars: string[] } {
  let found = exportsOf.get(file);
  if (!found) {
    found = { named: new Map(), stars: [] };
    for (const entry of file.record.staticExports.flatMap(({ entries }) => entries)) {
      const name = entry.exportName.kind === 'Default' ? 'default' : entry.exportName.name;
      if (name === null) found.stars.push(entry.moduleRequest?.value ?? '');
      else if (!found.named.has(name)) found.named.set(name, entry);
    }
    exportsOf.set(file, found);
  }
  return found;
}

/** The function, class or variable declarator that declares a name among a block's own statements. */
export function declarationIn(block: Node, statements: readonly (Node | null)[], name: string): Node | undefined {
  let declarations = declarationsOf.get(block);
  if (!declarations) {
    declarations = new Map();
    for (const statement of statements) {
      const node = (statement && 'declaration' in statement ? statement.declaration : statement) as Node | null;
      if (!node || node.type === 'ImportDeclaration') continue;
      for (const one of node.type === 'VariableDeclaration' ? node.declarations : [node]) {
        if (node.type === 'VariableDeclaration' && node.kind !== 'const') reassignable.add(one);
        const names = one.type === 'VariableDeclarator' ? patternNames(one.id) : declaredNames(one);
        for (const declared of names) declarations.set(declared, one);
      }
    }
    declarationsOf.set(block, declarations);
  }
  return declarations.get(name);
}

/** Whether what `declarationIn` gave is a `let` or a `var`. */
export function isReassignable(declaration: Node): boolean {
  return reassignable.has(declaration);
}
