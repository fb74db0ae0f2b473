// The C preprocessor's place in the pipeline. It rewrites each file so that an ordinary bundler does what the module
// model asks for: the kernel's headers are left to be inlined, other imports become symbol references, and the
// configuration is applied.
import { hash } from 'node:crypto';
import { basename } from 'node:path';
import type { CallExpression, ImportDeclaration, Node, ValueSpan } from 'oxc-parser';
import { DiagnosticError, fail } from '../../../ground/diagnostic.ts';
import { isInside } from '../../../ground/paths.ts';
import { declaredNames } from '../../../ground/syntax-tree.ts';
import type { SourceLine } from '../contract.ts';
import type { CompilerOptions, Constant } from '../flags.ts';
import { findAbsences, opener } from '../nulls/absences.ts';
import { entryName } from '../object-file.ts';
import { CONFIG_TESTS } from '../operators.ts';
import { Resolver } from '../resolve.ts';
import type { Source, SourceTree } from '../source-tree.ts';
import { ImportGraph } from '../typecheck/import-graph.ts';
import { type BuildStatement, isDeclare, isMacro, takeBuildStatements } from './build-statements.ts';
import { markCallSites } from './call-sites.ts';
import { Constants, type Known, literal } from './constants.ts';
import { makeRemovable, onlyDeclares } from './copied-header.ts';
import { liveStatements, removeDeadCode } from './dead-code.ts';
import { Edits } from './edits.ts';
import { countOn } from './enums.ts';
import { starExportedNames, valueExports } from './exported-names.ts';
import { type Literals, replaceDefinitions } from './facade.ts';
import { importsOnlyTypes, refuseCommonJs, valuesTaken } from './import-statements.ts';
import { findFormatters, rewriteLogCalls } from './log-calls.ts';
import { nameByRoles } from './role-names.ts';
import { expandStore, STORE_MACROS } from './store-macros.ts';
import { Survey } from './survey.ts';
import { importedName, NAMESPACE, SymbolMarker, type SymbolReference, type Target } from './symbol-references.ts';

/** A `header` is what importers see of one, and a `body` is its own code where that is a unit. */
type Role = 'source' | 'header' | 'body';

/** The functions that are a module's init and exit by their names alone, and the calls that they stand for. */
export const ENTRY_POINTS = { init_module: 'module_init', cleanup_module: 'module_exit' };

/** Preprocesses the files of all objects that have the same flags, each header once. */
export class Preprocessor {
  readonly tree: SourceTree;
  readonly options: CompilerOptions;
  readonly isModule: boolean;
  /** Whether functions are to be rewritten by instrument/. */
  readonly instruments: boolean;
  readonly resolver: Resolver;
  readonly graph: ImportGraph;
  /** What each marker stands for. */
  readonly references: SymbolReference[] = [];
  /** By `id`. */
  readonly files = new Map<string, Preprocessed>();

  constructor(tree: SourceTree, options: CompilerOptions, isModule: boolean) {
    this.tree = tree;
    this.options = options;
    this.isModule = isModule;
    this.instruments =
      options.instrument &&
      options.watchLoops &&
      !options.restartable &&
      tree.setup.config.CONFIG_INSTRUMENT_MODULES === true;
    this.resolver = new Resolver(tree, options.includePath);
    this.graph = new ImportGraph(tree, options.includePath);
  }

  /** The file, with `headers` followed as deep as they go. Throws only if it does not parse. */
  preprocess(path: string, role: Role): Preprocessed {
    const source = this.tree.load(path);
    // The bundler derives identifiers from the last part of the id, so that must not depend on where the tree lies.
    const id = `${role}:${isInside(path, this.tree.kernelInclude) ? 'kernel' : 'tree'}/${source.name}`;
    let file = this.files.get(id);
    if (file?.source !== source) {
      const uniqueId = file ? `${role}:${path}` : id;
      file = this.files.get(uniqueId);
      if (!file) {
        file = new Preprocessed(uniqueId, source, role, this);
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
  /** Its imports of the module's other files and of packages, less those that only serve types. */
  readonly imports: { target: Target; names: string[]; offset: number }[] = [];
  /** Whether it is a header that has one instance in a module. The kernel's hold no state, and are copied. */
  readonly isShared: boolean;
  /** All that such a header defines, if it has no other code. Its unit then needs no bundler. */
  literals?: Literals;
  /** The symbols that it takes from source files or declares. */
  offers: string[] = [];
  /** Its calls of what the kernel's headers offer, by the kernel's name. */
  kernelCalls: { name: string; call: CallExpression; caller: string }[] = [];
  readonly survey: Survey;
  /** What the configuration rules out. */
  deadCode: ReadonlySet<Node> = new Set();
  readonly reads: Set<string>;
  readonly configNames: string[];
  statements: BuildStatement[] = [];
  readonly #role: Role;
  #instance?: string;
  /** Whether it is a header that does nothing when it runs, so that an importer can do without it. */
  #isInert = false;
  readonly #context: Preprocessor;
  readonly #constants: Constants;
  /** What its imports from headers are, by local name. */
  readonly #imported = new Map<string, { header: Preprocessed; name: string }>();
  /** Its own `declare const`s, which `-D` gives values to, with their offsets. */
  readonly #macros = new Map<string, number>();
  readonly #exportedValues = new Map<string, Known>();
  /** What its `export *` have given so far. Two of them may lead to one declaration. */
  readonly #starred = new Set<string>();

  constructor(id: string, source: Source, role: Role, context: Preprocessor) {
    this.id = id;
    this.source = source;
    this.reads = new Set([source.path]);
    this.#role = role;
    const isCopied = context.options.restartable || context.tree.isKernels(source.path);
    this.isShared = role === 'header' && !isCopied;
    this.#context = context;
    this.survey = new Survey(source.program);
    this.#constants = new Constants(this.survey, {
      isModule: context.isModule,
      ambient: (name) => {
        const value = context.ambient(name);
        return value === undefined ? undefined : { value };
      },
      external: (name) => this.#externalValue(name),
    });
    this.configNames = [...this.survey.ambientNames].filter((name) => name.startsWith('CONFIG_'));
  }

  rewrite(): void {
    try {
      this.text = this.#rewritten();
      this.#isInert =
        this.#role === 'header' &&
        (this.isShared || this.source.program.body.every(onlyDeclares)) &&
        [...this.headers.values()].every((header) => header.#isInert);
    } catch (thrown) {
      if (!(thrown instanceof DiagnosticError)) throw thrown;
      this.failure = thrown;
    }
  }

  /** Equal for two shared headers that come to the same code, whatever flags they were seen with. */
  get instance(): string {
    if (this.#instance) return this.#instance;
    const files = new Set<Preprocessed>([this]);
    for (const file of files) for (const header of file.headers.values()) if (header.isShared) files.add(header);
    const contents = [...files].map((file) => [
      file.source.text,
      [...file.#macros.keys()].map((name) => file.#externalValue(name)),
    ]);
    this.#instance = `${this.source.name} ${hash('sha256', JSON.stringify(contents)).slice(0, 16)}`;
    return this.#instance;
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
    const formatters = findFormatters(source, this.survey);
    if (program.hashbang) edits.replace(program.hashbang, '');
    for (const statement of program.body) this.#rewriteImport(statement, marker, edits);
    for (const statement of program.body) this.#rewriteDeclaration(statement, marker, edits);
    this.offers = marker.symbols;
    edits.insert(0, this.#prelude());
    if (!this.isShared) for (const node of this.survey.enums) countOn(node, source.text, edits);
    this.#replaceNulls(edits);
    const mayBeTooEarly = (name: string): boolean => this.#imported.get(name)?.header.isShared === true;
    this.deadCode = removeDeadCode(this.survey.decisions, this.#constants, mayBeTooEarly, edits);
    if (this.isShared)
      this.literals = replaceDefinitions(source, this.survey, { header: this }, this.#constants, marker, edits);
    else if (this.#role === 'header')
      for (const statement of program.body) makeRemovable(statement, source, this.#constants, edits);
    else nameByRoles(this.#unnamedRoles(), source.text, edits, () => this.#readKernelCalls(formatters, edits));
    if (this.#role === 'source') this.#readBuildStatements(edits);
    // A file with no import or export left would be taken for a script, or for CommonJS.
    return `${edits.apply()}\nexport {};`;
  }

  #rewriteImport(statement: Node, marker: SymbolMarker, edits: Edits): void {
    const isImport = statement.type === 'ImportDeclaration';
    refuseCommonJs(statement, this.source);
    if (!isImport && statement.type !== 'ExportNamedDeclaration' && statement.type !== 'ExportAllDeclaration') return;
    if (!statement.source) return;
    if (importsOnlyTypes(statement)) {
      edits.replace(statement, ';');
      return;
    }
    const request = statement.source;
    const { resolver, tree } = this.#context;
    const found = resolver.classify(request, this.source, this.#role !== 'source', this.reads);
    const header = found.kind === 'header' ? this.#context.preprocess(found.path, 'header') : undefined;
    let target: Target = { header };
    if (found.kind === 'source') target = { stem: found.stem };
    if (found.kind === 'package') target = { bundled: { specifier: request.value, importer: this.source.name } };
    if (found.kind === 'json')
      target = { bundled: { specifier: `./${basename(found.path)}`, importer: tree.nameOf(found.path) } };
    const names = valuesTaken(statement, this.source, this.survey);
    if (names && (!header || header.isShared)) this.imports.push({ target, names, offset: statement.start });
    if (header) this.headers.set(request.value, header);

    // Importers get a header's re-exports from its other form.
    if (this.#role === 'body' && !isImport) edits.replace(statement, ';');
    else if (!header) marker.replaceImport(statement, target, () => this.#starNames(target, request));
    else if (isImport) {
      for (const specifier of statement.specifiers) {
        this.#imported.set(specifier.local.name, { header, name: importedName(specifier) });
      }
      if (header.#isInert) this.#inlineConstants(statement, header, marker, edits);
    }
  }

  /** Each header that the bundler is spared saves it a request to this process, and a file to link. */
  #inlineConstants(statement: ImportDeclaration, header: Preprocessed, marker: SymbolMarker, edits: Edits): void {
    let constants = '';
    for (const specifier of statement.specifiers) {
      if (importsOnlyTypes(specifier)) continue;
      const [local, name] = [specifier.local.name, importedName(specifier)];
      const known = specifier.type === 'ImportSpecifier' && this.#externalValue(local);
      if (!known || (header.isShared && !header.literals?.has(name))) return;
      // A shared header's constant is there only once that header has run.
      constants += header.isShared
        ? marker.constant(local, name, { header }, specifier)
        : `const ${local}=${literal(known.value)};`;
    }
    edits.insert(0, constants);
    edits.replace(statement, ';');
  }

  #starNames({ stem }: Target, request: ValueSpan): string[] {
    const { tree, resolver } = this.#context;
    const path = stem
      ? resolver.findStem(stem, this.reads)
      : resolver.findTypes(request.value, this.source.path, this.reads);
    if (!path) throw new DiagnosticError([resolver.notFound(request, this.source)]);
    const own = new Set(valueExports(this.source).map(({ exportName }) => exportName.name));
    const names = starExportedNames(path, tree, resolver, this.reads);
    return names.filter((name) => !own.has(name) && !this.#starred.has(name) && this.#starred.add(name));
  }

  #rewriteDeclaration(statement: Node, marker: SymbolMarker, edits: Edits): void {
    const declaration = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement;
    // Nothing else defines an ambient const enum: its uses stand for its values.
    if (declaration?.type === 'TSEnumDeclaration' && declaration.declare && declaration.const) {
      edits.replace({ start: declaration.start, end: declaration.start + 'declare'.length }, '');
    }
    if (!isDeclare(statement)) return;
    if (statement.type === 'VariableDeclaration' && statement.kind === 'const') {
      for (const name of declaredNames(statement)) this.#macros.set(name, statement.start);
      edits.replace(statement, ';');
    } else marker.replaceDeclaration(statement);
  }

  /** Defines the ambient names that the file mentions, and its `-D` constants. */
  #prelude(): string {
    const names = new Set([...this.survey.ambientNames, ...this.#macros.keys()]);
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

  #unnamedRoles(): Survey['roles'] {
    const { instruments, options } = this.#context;
    return instruments || !options.watchLoops ? [] : this.survey.roles;
  }

  #replaceNulls(edits: Edits): void {
    const { resolver, tree } = this.#context;
    if (this.survey.nulls.length === 0 || tree.isKernels(this.source.path)) return;
    for (const { node, text } of findAbsences(this.source, this.survey.nulls, opener(resolver, tree, this.reads)))
      edits.replace(node, text);
  }

  #readKernelCalls(formatters: string[], edits: Edits): void {
    const { options, tree } = this.#context;
    for (const { call, caller } of this.survey.calls) {
      const name = this.#kernelNameOf(call.callee);
      if (STORE_MACROS.has(name)) expandStore(name as string, call, this.source, edits);
      else if (name !== undefined && !isMacro(name)) this.kernelCalls.push({ name, call, caller });
    }
    if (options.watchLoops) this.configNames.push('CONFIG_CALL_SITES', 'CONFIG_INSTRUMENT_MODULES');
    if (this.kernelCalls.some(({ name }) => /_(debug|dbg)/.test(name))) this.configNames.push('CONFIG_DYNAMIC_DEBUG');
    const debugFlags = tree.setup.config.CONFIG_DYNAMIC_DEBUG ? (options.defines.has('DEBUG') ? 'p' : '') : undefined;
    rewriteLogCalls(this.kernelCalls, { formatters, debugFlags, deadCode: this.deadCode }, this.source, edits, () => {
      if (options.watchLoops && tree.setup.config.CONFIG_CALL_SITES)
        markCallSites(this.kernelCalls, this.source, edits);
    });
    // The kernel finds the type that `symbol_get` expects in the module that calls it.
    for (const { name, call } of this.kernelCalls) {
      if (name === 'symbol_get' && call.arguments[0]) edits.insert(call.arguments[0].end, ', __this_module');
    }
  }

  #readBuildStatements(edits: Edits): void {
    const { program, text } = this.source;
    const statements = liveStatements(program.body, this.#constants);
    this.statements = takeBuildStatements(statements, (callee) => this.#kernelNameOf(callee), this.source, edits);
    for (const name of Object.keys(ENTRY_POINTS)) {
      const local = this.entryPoint(name)?.local;
      if (local) edits.insert(text.length, `\nexport{${local} as ${literal(entryName(name))}};`);
    }
  }

  /** Its `declare const`s that are used and that no `-D` gives a value. */
  unsetMacros(): { name: string; at: SourceLine }[] {
    return [...this.#macros].flatMap(([name, offset]) => {
      if (this.#externalValue(name)?.value !== undefined || !this.survey.usedNames.has(name)) return [];
      return { name, at: { file: this.source.name, line: this.source.lineAt(offset) } };
    });
  }

  /** The top-level definition of one of the `ENTRY_POINTS`, and what the file calls it, if it has that. */
  entryPoint(name: string): { node: Node; local: string } | undefined {
    if (this.#context.options.restartable || !this.source.text.includes(name)) return undefined;
    const local = valueExports(this.source).find(({ exportName }) => exportName.name === name)?.localName.name ?? name;
    const isDefinition = (node: Node): boolean => node.type !== 'ImportDeclaration' && !isDeclare(node);
    const node = this.source.program.body.find((one) => declaredNames(one).includes(local) && isDefinition(one));
    return node && { node, local };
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
    if (!imported) return undefined;
    const { header, name: exported } = imported;
    if (header.#exportedValues.has(exported)) return header.#exportedValues.get(exported);
    const known = header.exportedValue(exported, new Set());
    // An inert header has been rewritten whole, and so have all that it leads to.
    if (header.#isInert) header.#exportedValues.set(exported, known);
    return known;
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
