// Puts together what an object file records of one source file.
import { hash } from 'node:crypto';
import type { Node } from 'oxc-parser';
import type { TypeDescription } from '../../formats/type-description.ts';
import { fail } from '../../ground/diagnostic.ts';
import { isInside } from '../../ground/paths.ts';
import { someNode } from '../../ground/syntax-tree.ts';
import type { Bundle } from './bundle.ts';
import { describeSymbol } from './genksyms/describe-symbol.ts';
import { modinfoEntries, stringArgument } from './modinfo-entries.ts';
import type { Reference, Unit } from './object-file.ts';
import { checkParameterMode } from './parameter-mode.ts';
import { exportedSymbol, isExportMacro, isRemovedMacro } from './preprocess/build-statements.ts';
import type { SymbolReference } from './preprocess/symbol-references.ts';
import { relocate, type Use } from './relocate.ts';
import type { Source } from './source-tree.ts';
import type { Translation } from './translation.ts';

export function buildUnit(translation: Translation, bundle: NonNullable<Bundle['output']>): Unit {
  const { entry, job, preprocessor, files } = translation;
  const { source } = entry;
  const hasNoVar = !translation.bundlesFiles && ![...files].some((file) => file.source.declaresVar);
  const restartable = preprocessor.options.restartable && hasNoVar;
  const { code, mappings, relocations, definitions, uses } = relocate(bundle.code, bundle.mappings, {
    path: source.path,
    markers: preprocessor.references,
    watchLoops: preprocessor.options.watchLoops,
    hasNoVar,
    restartable,
  });

  const types = new Map<string, TypeDescription>();
  const references = uses.map((use) => {
    const reference = referenceFor(use, translation);
    if (use.origin && reference.declared) types.set(use.name, describeSymbol(use.name, use.origin.file, translation));
    return reference;
  });

  const exports: Unit['exports'] = [];
  const modinfo: Unit['modinfo'] = [];
  for (const statement of entry.statements) {
    const line = source.lineAt(statement.call.start);
    if (isExportMacro(statement.macro)) {
      const name = exportedSymbol(statement, source);
      const namespace = statement.macro.includes('_NS') ? stringArgument(statement, 1, translation) : '';
      exports.push({ name, gplOnly: statement.macro.endsWith('_GPL'), namespace, line });
      types.set(name, describeSymbol(name, source, translation));
    } else modinfo.push(...modinfoEntries(statement, translation).map((pair) => ({ ...pair, line })));
    if (statement.macro.startsWith('module_param')) checkParameterMode(statement, translation);
  }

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
    describe: (name) => types.get(name),
  };
}

function referenceFor({ name, origin, eager }: Use, { entry, job, preprocessor: { tree } }: Translation): Reference {
  if (!origin) return { name, kernel: job.isModule || undefined };
  const isKernels = isInside(origin.file.path, tree.kernelInclude);
  if (isKernels && isRemovedMacro(name)) refuseMisplacedMacro(name, entry.source);
  return {
    name,
    from: origin.stem && tree.nameOf(origin.stem),
    line: importLine(name, origin, entry.source),
    // vmlinux's one undefined symbol is declared in a kernel header, and nothing exports it to compare with.
    declared: (origin.stem === undefined && !isKernels) || undefined,
    kernel: (isKernels && job.isModule) || undefined,
    eager: eager || undefined,
  };
}

/** The line of the source file that asks for a symbol, unless only a header's own code does. */
function importLine(name: string, origin: SymbolReference, source: Source): number | undefined {
  if (origin.file === source) return source.lineAt(origin.span.start);
  const imports = source.record.staticImports.flatMap(({ entries }) => entries);
  const start = imports.find(({ importName }) => importName.name === name)?.localName.start;
  return start === undefined ? undefined : source.lineAt(start);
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
