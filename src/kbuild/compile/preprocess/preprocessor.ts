// The C preprocessor's place in the pipeline. It rewrites each file so that an ordinary bundler does what the module
// model asks for: headers are left to be inlined, other imports become symbol references, and the configuration is applied.
import type { ImportDeclaration, Node, ValueSpan } from 'oxc-parser';
import { DiagnosticError, fail } from '../../../ground/diagnostic.ts';
import { isInside } from '../../../ground/paths.ts';
import { declaredNames, isFunction, withoutTypes } from '../../../ground/syntax-tree.ts';
import type { CompilerOptions, Constant } from '../flags.ts';
import { CONFIG_TESTS } from '../operators.ts';
import { Resolver } from '../resolve.ts';
import type { Source, SourceTree } from '../source-tree.ts';
import { type BuildStatement, isDeclare, isMacro, takeBuildStatements } from './build-statements.ts';
import { markCallSites } from './call-sites.ts';
import { Constants, type Known, literal } from './constants.ts';
import { liveStatements, removeDeadCode } from './dead-code.ts';
import { Edits } from './edits.ts';
import { starExportedNames, valueExports } from './exported-names.ts';
import { Survey } from './survey.ts';
import { importedName, NAMESPACE, SymbolMarker, type SymbolReference } from './symbol-references.ts';

/** Preprocesses the files of all objects that have the same flags, each header once. */
export class Preprocessor {
  readonly tree: SourceTree;
  readonly options: CompilerOptions;
  readonly isModule: boolean;
  readonly resolver: Resolver;
  /** What each marker stands for. */
  readonly references: SymbolReference[] = [];
  /** By `id`. */
  readonly files = new Map<string, Preprocessed>();

  constructor(tree: SourceTree, options: CompilerOptions, isModule: boolean) {
    this.tree = tree;
    this.options = options;
    this.isModule = isModule;
    this.resolver = new Resolver(tree, options.includePath);
  }

  /** The file, with `headers` followed as deep as they go. Throws only if it does not parse. */
  preprocess(path: string, role: 'source' | 'header'): Preprocessed {
    const source = this.tree.load(path);
    // The bundler derives identifiers from the last part of the id, so that must not depend on where the tree lies.
    const id = `${role}:${isInside(path, this.tree.kernelInclude) ? 'kernel' : 'tree'}/${source.name}`;
    let file = this.files.get(id);
    if (file?.source !== source) {
      const uniqueId = file ? `${role}:${path}` : id;
      file = this.files.get(uniqueId);
      if (!file) {
        file = new Preprocessed(uniqueId, source, role === 'header', this);
        this.files.set(uniqueId, file);
        file.rewrite();
      }
    }
    return file;
  }

  ambient(name: string): Constant | undefined {
    if (name === 'MODULE') return this.isModule;
    return name.startsWith('CONFIG_') ? this.tree.setup.config[name] : undefined;
  }
}

/** One file as the bundler will see it. */
export class Preprocessed {
  readonly id: string;
  readonly source: Source;
  text = '';
  /** Why it could not be rewritten. */
  failure?: DiagnosticError;
  /** The headers that it takes values from, by specifier. */
  readonly headers = new Map<string, Preprocessed>();
  /** Whether the bundler has to open files for it: npm packages, or JSON. */
  bundlesFiles = false;
  readonly reads: Set<string>;
  readonly configNames: string[];
  statements: BuildStatement[] = [];
  readonly #isHeader: boolean;
  /** Whether it is a header that does nothing when it runs, so that an importer can do without it. */
  #isInert = false;
  readonly #context: Preprocessor;
  readonly #survey: Survey;
  readonly #constants: Constants;
  /** What its imports from headers are, by local name. */
  readonly #imported = new Map<string, { header: Preprocessed; name: string }>();
  /** Its own `declare const`s, which `-D` gives values to. */
  readonly #macros = new Set<string>();

  constructor(id: string, source: Source, isHeader: boolean, context: Preprocessor) {
    this.id = id;
    this.source = source;
    this.reads = new Set([source.path]);
    this.#isHeader = isHeader;
    this.#context = context;
    this.#survey = new Survey(source.program);
    this.#constants = new Constants(this.#survey, {
      isModule: context.isModule,
      ambient: (name) => {
        const value = context.ambient(name);
        return value === undefined ? undefined : { value };
      },
      external: (name) => this.#externalValue(name),
    });
    this.configNames = [...this.#survey.ambientNames].filter((name) => name.startsWith('CONFIG_'));
  }

  rewrite(): void {
    try {
      this.text = this.#rewritten();
      this.#isInert =
        this.#isHeader &&
        !this.bundlesFiles &&
        this.source.program.body.every(onlyDeclares) &&
        [...this.headers.values()].every((header) => header.#isInert);
    } catch (thrown) {
      if (!(thrown instanceof DiagnosticError)) throw thrown;
      this.failure = thrown;
    }
  }

  #rewritten(): string {
    const { source } = this;
    const { program, record } = source;
    const [dynamic] = [...record.dynamicImports, ...record.importMetas];
    if (dynamic) {
      fail('import() and import.meta do not exist in a kernel', {
        location: source.locate(dynamic),
        fix: 'use a static import, or symbol_get() for a symbol that may be absent',
      });
    }
    const edits = new Edits(source.text);
    const marker = new SymbolMarker(source, edits, this.#context.references);
    if (program.hashbang) edits.replace(program.hashbang, '');
    for (const statement of program.body) this.#rewriteImport(statement, marker, edits);
    for (const statement of program.body) this.#rewriteDeclaration(statement, marker, edits);
    edits.insert(0, this.#prelude());
    removeDeadCode(this.#survey.decisions, this.#constants, edits);
    if (this.#isHeader) for (const statement of program.body) this.#makeRemovable(statement, edits);
    else this.#readBuildStatements(edits);
    return edits.apply();
  }

  #rewriteImport(statement: Node, marker: SymbolMarker, edits: Edits): void {
    const isImport = statement.type === 'ImportDeclaration';
    if (!isImport && statement.type !== 'ExportNamedDeclaration' && statement.type !== 'ExportAllDeclaration') return;
    if (!statement.source) return;
    if (importsOnlyTypes(statement)) {
      edits.replace(statement, ';');
      return;
    }
    const request = statement.source;
    const target = this.#context.resolver.classify(request, this.source, this.#isHeader, this.reads);
    if (target.kind === 'source') {
      marker.replaceImport(statement, target.stem, () => this.#starNames(target.stem, request));
    } else if (target.kind === 'header') {
      const header = this.#context.preprocess(target.path, 'header');
      this.headers.set(request.value, header);
      for (const specifier of isImport ? statement.specifiers : []) {
        this.#imported.set(specifier.local.name, { header, name: importedName(specifier) });
      }
      if (isImport && header.#isInert) this.#inlineConstants(statement, edits);
    } else this.bundlesFiles = true;
  }

  /** Each header that the bundler is spared saves it a request to this process, and a file to link. */
  #inlineConstants(statement: ImportDeclaration, edits: Edits): void {
    let constants = '';
    for (const specifier of statement.specifiers) {
      if (importsOnlyTypes(specifier)) continue;
      const known = specifier.type === 'ImportSpecifier' && this.#externalValue(specifier.local.name);
      if (!known) return;
      constants += `const ${specifier.local.name}=${literal(known.value)};`;
    }
    edits.insert(0, constants);
    edits.replace(statement, ';');
  }

  #starNames(stem: string, request: ValueSpan): string[] {
    const { tree, resolver } = this.#context;
    const path = resolver.findStem(stem, this.reads);
    if (!path) throw new DiagnosticError([resolver.notFound(request, this.source)]);
    const own = new Set(valueExports(this.source).map(({ exportName }) => exportName.name));
    return starExportedNames(path, tree, resolver, this.reads).filter((name) => !own.has(name));
  }

  #rewriteDeclaration(statement: Node, marker: SymbolMarker, edits: Edits): void {
    if (!isDeclare(statement)) return;
    if (statement.type === 'VariableDeclaration' && statement.kind === 'const') {
      for (const name of declaredNames(statement)) this.#macros.add(name);
      edits.replace(statement, ';');
    } else marker.replaceDeclaration(statement);
  }

  /** Defines the ambient names that the file mentions, and its `-D` constants. */
  #prelude(): string {
    const names = new Set([...this.#survey.ambientNames, ...this.#macros]);
    if (names.size === 0) return '';
    const topLevel = new Set(this.source.program.body.flatMap(declaredNames));
    let prelude = '';
    for (const name of names) {
      const known = this.#macros.has(name) ? this.#externalValue(name) : undefined;
      const value = known ? known.value : topLevel.has(name) ? undefined : this.#context.ambient(name);
      if (known || value !== undefined) prelude += `const ${name}=${literal(value)};`;
      else if (Object.hasOwn(CONFIG_TESTS, name) && !topLevel.has(name)) {
        const passing = [true, 'y', 'm'].filter((option) => CONFIG_TESTS[name]?.(option, this.#context.isModule));
        prelude += `const ${name}=(option)=>${JSON.stringify(passing)}.includes(option);`;
      }
    }
    return prelude;
  }

  /** A header's constants cost an importer nothing unless it uses them, whatever their initialisers call. */
  #makeRemovable(statement: Node, edits: Edits): void {
    const declaration = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement;
    if (declaration?.type !== 'VariableDeclaration' || declaration.declare) return;
    if (declaration !== statement && declaration.kind !== 'const') {
      fail('a header cannot export a variable: each file that imports it would get a copy of its own', {
        location: this.source.locate(declaration),
        fix: "define it in a source file, and re-export it here: export { name } from './file';",
      });
    }
    for (const { init } of declaration.declarations) {
      if (!init || isFunction(withoutTypes(init)) || init.type === 'Literal') continue;
      const known = this.#constants.valueOf(init);
      if (known) edits.replace(init, literal(known.value));
      else {
        edits.insert(init.start, '/*@__PURE__*/(()=>(');
        edits.insert(init.end, '))()');
      }
    }
  }

  #readBuildStatements(edits: Edits): void {
    const { options, tree } = this.#context;
    const statements = liveStatements(this.source.program.body, this.#constants);
    this.statements = takeBuildStatements(statements, (callee) => this.#kernelNameOf(callee), this.source, edits);
    if (options.watchLoops) this.configNames.push('CONFIG_CALL_SITES');
    if (options.watchLoops && tree.setup.config.CONFIG_CALL_SITES) {
      const kernelCalls = this.#survey.calls.filter(({ call }) => {
        const name = this.#kernelNameOf(call.callee);
        return name !== undefined && !isMacro(name);
      });
      markCallSites(kernelCalls, this.source, edits);
    }
  }

  #kernelNameOf(callee: Node): string | undefined {
    const binding = callee.type === 'MemberExpression' ? callee.object : callee;
    const imported = binding.type === 'Identifier' ? this.#imported.get(binding.name) : undefined;
    if (!imported || !isInside(imported.header.source.path, this.#context.tree.kernelInclude)) return undefined;
    if (callee.type !== 'MemberExpression') return imported.name;
    return imported.name === NAMESPACE && callee.property.type === 'Identifier' ? callee.property.name : undefined;
  }

  #externalValue(name: string): Known {
    if (this.#macros.has(name))
      return { value: this.#context.options.defines.get(name) ?? this.#context.ambient(name) };
    const imported = this.#imported.get(name);
    return imported?.header.exportedValue(imported.name, new Set());
  }

  /** The value of one of a header's exports, if it is a compile-time constant. */
  exportedValue(name: string, seen: Set<Preprocessed>): Known {
    if (seen.has(this)) return undefined;
    seen.add(this);
    const entries = valueExports(this.source);
    const own = entries.filter(({ exportName }) => exportName.name === name);
    for (const { localName, importName, moduleRequest, exportName } of own.length > 0 ? own : entries) {
      if (own.length === 0 && exportName.name) continue;
      const known = moduleRequest
        ? this.headers.get(moduleRequest.value)?.exportedValue(importName.name ?? name, seen)
        : this.#constants.valueOfName(localName.name ?? name, localName.start ?? 0);
      if (known) return known;
    }
    return undefined;
  }
}

/** `#makeRemovable` sees to a variable's initialiser. */
function onlyDeclares(statement: Node): boolean {
  if (statement.type === 'ExportNamedDeclaration') return !statement.declaration || onlyDeclares(statement.declaration);
  if (statement.type === 'VariableDeclaration')
    return statement.declarations.every(({ id }) => id.type === 'Identifier');
  return /^(Import|ExportAll|Function|TSTypeAlias|TSInterface)Declaration$|^TSDeclareFunction$/.test(statement.type);
}

function importsOnlyTypes(statement: Node): boolean {
  if ('importKind' in statement && statement.importKind === 'type') return true;
  if ('exportKind' in statement && statement.exportKind === 'type') return true;
  return 'specifiers' in statement && statement.specifiers.length > 0 && statement.specifiers.every(importsOnlyTypes);
}
