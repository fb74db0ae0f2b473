// Puts together what an object file records of one source file.
import { hash } from 'node:crypto';
import type { Node } from 'oxc-parser';
import type { TypeDescription } from '../../formats/type-description.ts';
import { fail } from '../../ground/diagnostic.ts';
import { isInside } from '../../ground/paths.ts';
import { someNode } from '../../ground/syntax-tree.ts';
import type { BundleOutput } from './bundle.ts';
import { constEnumValue } from './genksyms/constant-value.ts';
import { findSymbol } from './genksyms/describe-symbol.ts';
import { evaluatorFor } from './genksyms/evaluator.ts';
import { holdingsOf } from './header-state.ts';
import type { Instrumentation } from './instrument/instrumenter.ts';
import { modinfoEntries, stringArgument } from './modinfo-entries.ts';
import { type ImportEdge, type Origin, type Piece, type Reference, typeKey, type Unit } from './object-file.ts';
import { checkParameterMode } from './parameter-mode.ts';
import { exportedSymbol, isExportMacro, isRemovedMacro } from './preprocess/build-statements.ts';
import { ENTRY_POINTS, type Preprocessed } from './preprocess/preprocessor.ts';
import type { SymbolReference, Target } from './preprocess/symbol-references.ts';
import { relocate, type Use } from './relocate.ts';
import type { Source, SourceTree } from './source-tree.ts';
import type { Translation } from './translation.ts';
import { describeExport, describeWhole, lookupOf } from './unit-types.ts';

const REGISTERS = [
  [/^module_init$|_initcall$/, 'module_init'],
  [/^module_exit$/, 'module_exit'],
] as const;

export function buildUnit(translation: Translation, bundle: BundleOutput, isHeader = false): Unit {
  const { entry, job, preprocessor, files } = translation;
  const { source } = entry;
  const vars = new Set([...files].flatMap((file) => (file.isShared ? [] : [...file.survey.vars])));
  const restartable = preprocessor.options.restartable && vars.size === 0;
  const { code, mappings, relocations, definitions, uses, pieces, missingGlobals, ownGlobals } = relocate(bundle, {
    path: source.path,
    markers: preprocessor.references,
    watchLoops: preprocessor.options.watchLoops,
    wasVar: (name) =>
      vars.size > 0 &&
      [...vars].some((declared) => name.startsWith(declared) && /^\d*$/.test(name.slice(declared.length))),
    restartable,
    instrumentation: preprocessor.instruments ? instrumentationOf(translation) : undefined,
    holdings: isHeader ? holdingsOf(translation) : undefined,
  });

  for (const definition of !restartable && source.text.includes('enum') ? definitions : []) {
    const entity =
      definition.kind === 'alias' ? undefined : evaluatorFor(translation).names.exportOf(source, definition.name);
    const constEnum = constEnumValue(entity, translation);
    if (constEnum) Object.assign(definition, { kind: 'function', constEnum });
  }

  const types = new Map<string, TypeDescription>();
  const references = uses.map((use) => {
    const reference = referenceFor(use, translation);
    if (use.origin && reference.declared)
      types.set(
        typeKey(reference),
        describeWhole(use.name, findSymbol(use.name, use.origin.file, translation), translation),
      );
    return reference;
  });
  const lookups = entry.kernelCalls.flatMap(
    ({ name, call }) => (name === 'symbol_get' && lookupOf(call, types, translation)) || [],
  );

  const exports: Unit['exports'] = [];
  const modinfo: Unit['modinfo'] = [];
  for (const statement of entry.statements) {
    const line = source.lineAt(statement.call.start);
    if (isExportMacro(statement.macro)) {
      const name = exportedSymbol(statement, source);
      const namespace = statement.macro.includes('_NS') ? stringArgument(statement, 1, translation) : '';
      exports.push({ name, gplOnly: statement.macro.endsWith('_GPL'), namespace, line });
      types.set(name, describeExport(name, source, translation));
    } else modinfo.push(...modinfoEntries(statement, translation).map((pair) => ({ ...pair, line })));
    if (statement.macro.startsWith('module_param')) checkParameterMode(statement, translation);
  }

  const imports = preprocessor.options.restartable ? undefined : importsOf(entry, preprocessor.tree);
  const registers = entry.kernelCalls.flatMap(
    ({ name }) => REGISTERS.find(([pattern]) => pattern.test(name))?.[1] ?? [],
  );
  return {
    source: source.name,
    sourceHash: ownSourcesHash(translation),
    modname: job.modname,
    code,
    isRestartable: restartable || undefined,
    sourceMap: { sources: bundle.sources, mappings },
    references,
    relocations,
    definitions,
    exports,
    modinfo,
    describe: (key) => types.get(key),
    imports,
    pieces: isHeader || imports?.length ? pieces : undefined,
    missingGlobals,
    ownGlobals,
    lookups: unlessEmpty(lookups),
    unsetMacros: unlessEmpty(entry.unsetMacros()),
    registers: unlessEmpty(registers),
    entryPoints: isHeader ? undefined : unlessEmpty(entryPointsOf(translation)),
  };
}

function instrumentationOf(translation: Translation): Instrumentation {
  const { files, preprocessor } = translation;
  const kernels = [...files].flatMap(({ source }) => (preprocessor.tree.isKernels(source.path) ? source.name : []));
  return {
    isKernelHeader: (name) => kernels.includes(name),
    checksArithmetic: translation.constant('CONFIG_UBSAN') === true,
  };
}

/** The unit of a header that has only known constants, if it defines anything. */
export function literalsUnit(header: Preprocessed, tree: SourceTree): Unit {
  const definitions: Unit['definitions'] = [];
  const pieces: Piece[] = [];
  let code = '';
  for (const [name, { local, value }] of header.literals ?? []) {
    const start = code.length;
    code += `const ${local} = ${value};\n`;
    definitions.push({ kind: 'constant', name, local, offset: code.length - 1 });
    pieces.push({ declares: [local], span: [start, code.length - 1], uses: [] });
  }
  return {
    source: header.source.name,
    sourceHash: '',
    modname: '',
    code,
    sourceMap: { sources: [], mappings: '' },
    references: [],
    relocations: [],
    definitions,
    exports: [],
    modinfo: [],
    pieces,
    imports: importsOf(header, tree),
    describe: () => undefined,
  };
}

function importsOf({ imports, source }: Preprocessed, tree: SourceTree): ImportEdge[] {
  return imports.map(({ target, names, offset }) =>
    Object.assign(originOf(target, tree), { names, line: source.lineAt(offset) }),
  );
}

function originOf({ stem, header, bundled }: Target, tree: SourceTree): Origin {
  return { from: stem && tree.nameOf(stem), header: header?.instance, bundled };
}

function entryPointsOf({ entry, job }: Translation): NonNullable<Unit['entryPoints']> {
  return Object.entries(ENTRY_POINTS).flatMap(([name, macro]) => {
    const { node } = entry.entryPoint(name) ?? {};
    if (!node) return [];
    const section = job.isModule || macro === 'module_exit' ? macro : 'initcall.device';
    return { name, macro, section, line: entry.source.lineAt(node.start), isUsed: entry.survey.usedNames.has(name) };
  });
}

function unlessEmpty<T>(list: T[]): T[] | undefined {
  return list.length > 0 ? list : undefined;
}

function referenceFor({ name, origin, eager }: Use, { entry, job, preprocessor: { tree } }: Translation): Reference {
  if (!origin) return { name, kernel: job.isModule || undefined };
  const isKernels = isInside(origin.file.path, tree.kernelInclude);
  if (isKernels && isRemovedMacro(name)) refuseMisplacedMacro(name, entry.source);
  const { from, header, bundled } = originOf(origin.target, tree);
  const isDeclared = !from && !header && !bundled && !isKernels;
  return {
    name,
    from,
    header,
    bundled,
    line: importLine(name, origin, entry.source),
    // vmlinux's one undefined symbol is declared in a kernel header, and nothing exports it to compare with.
    declared: isDeclared ? { file: origin.file.name, line: origin.file.lineAt(origin.span.start) } : undefined,
    kernel: (isKernels && job.isModule) || undefined,
    eager: eager || undefined,
  };
}

/** The line of the source file that asks for a symbol, unless only a header's own code does. */
function importLine(name: string, origin: SymbolReference, source: Source): number | undefined {
  if (origin.file === source) return source.lineAt(origin.span.start);
  for (const { entries } of source.record.staticImports)
    for (const { importName, localName } of entries)
      if (importName.name === name) return source.lineAt(localName.start);
  return undefined;
}

function refuseMisplacedMacro(name: string, source: Source): never {
  let misplaced: Node | undefined;
  for (const statement of source.program.body) {
    if (statement.type === 'ImportDeclaration') continue;
    const ownCallee =
      statement.type === 'ExpressionStatement' && 'callee' in statement.expression && statement.expression.callee;
    someNode(statement, (node) => {
      if (node !== ownCallee && node.type === 'Identifier' && node.name === name) misplaced ??= node;
      return misplaced !== undefined;
    });
  }
  fail(`${name} must be a statement of its own, at the top level of a source file`, {
    location: misplaced ? source.locate(misplaced) : { file: source.path },
    fix: 'the build reads it without running the module; only `if (CONFIG_X)` may stand around it',
  });
}

/** For srcversion: the file and its headers, but not the kernel's. */
function ownSourcesHash({ files, preprocessor: { tree } }: Translation): string {
  const own = [...files].filter(({ source }) => !isInside(source.path, tree.kernelInclude));
  return hash('sha256', own.map(({ source }) => source.text).join('')).slice(0, 32);
}
