// The error for a symbol that nothing exports, with its likely cause. The import says which file was meant, and that
// file says whether the export, the Kbuild line or the other build's symbols are what is missing.
import { basename, dirname, join, relative, resolve } from 'node:path';
import type { Diagnostic } from '../../ground/diagnostic.ts';
import { displayPath } from '../../ground/format-diagnostic.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import { didYouMean } from '../../ground/spelling.ts';
import { decodeText } from '../../ground/text.ts';
import type { KnownSymbols } from './exports.ts';
import { type ImageFacts, imageFile, type UndefinedFact, VMLINUX } from './facts.ts';
import { complaint, type ModpostOptions, noteAt } from './options.ts';

export function undefinedSymbol(
  use: UndefinedFact,
  image: ImageFacts,
  known: KnownSymbols,
  options: ModpostOptions,
): Diagnostic {
  const severity = options.warnOnly && image.name !== VMLINUX ? 'warning' : 'error';
  return complaint(severity, `"${use.name}" [${imageFile(image.name)}] undefined!`, {
    notes: noteAt(use.at, 'used here', options),
    fix: image.name === VMLINUX ? builtInFix(use, known) : moduleFix(use, image, known, options),
  });
}

function builtInFix({ name, source }: UndefinedFact, known: KnownSymbols): string {
  const provider = known.get(name)?.module;
  if (provider && provider !== VMLINUX) {
    return `built-in code cannot use ${imageFile(provider)}: build that in too, or test IS_REACHABLE() before the call`;
  }
  return `${source ?? 'the file that defines it'} is not built in: list it in obj-y, or turn on the option that does`;
}

function moduleFix(use: UndefinedFact, image: ImageFacts, known: KnownSymbols, options: ModpostOptions): string {
  const { name } = use;
  const isExternal = options.kernelSymvers !== undefined;
  if (use.kernel && isExternal) {
    return 'this kernel does not export it: it is private to the kernel, or its option is off in .config';
  }
  if (name === 'default')
    return 'a default export cannot be a symbol: import it by the name that EXPORT_SYMBOL is given';
  if (use.source === undefined) return didYouMean(name, known.keys()) ?? declaredFix(name, isExternal);

  const source = resolve(options.sourceRoot, use.source);
  const shown = displayPath(source);
  const isExported = mentionsExport(decodeText(options.disk.read(source) ?? new Uint8Array()), name);
  const addExport = `add EXPORT_SYMBOL(${name}) to ${shown}`;
  if (isExternal && use.source.startsWith('../')) {
    const pass = `pass KBUILD_EXTRA_SYMBOLS=${shellQuote(likelySymvers(source, options))}`;
    return isExported
      ? `build the module that has ${shown}, then ${pass}`
      : `${addExport}, build its module, then ${pass}`;
  }
  if (isExported) return `${shown} exports it but is not built: list it in Kbuild, or turn on the option that does`;
  if (use.kernel) return `${addExport}, and turn on the option that builds it`;
  const object = relative(dirname(image.name), use.source).replace(/\.ts$/, '.o');
  return `if its file belongs in this module, add ${object} to ${basename(image.name)}-y;\nif not, ${addExport}`;
}

function declaredFix(name: string, isExternal: boolean): string {
  return isExternal
    ? "if a module built elsewhere exports it, name that module's Module.symvers in KBUILD_EXTRA_SYMBOLS"
    : `add EXPORT_SYMBOL(${name}) where it is defined`;
}

export function mentionsExport(text: string, name: string): boolean {
  return [...text.matchAll(/\bEXPORT_SYMBOL\w*\(\s*([^\s,)]+)(?<!(?:\/\/|^\s*\/?\*).*)/gm)].some(
    (match) => match[1] === name,
  );
}

/** The nearest Module.symvers above a source file, or else the one that building its directory would make. */
function likelySymvers(source: string, { disk }: ModpostOptions): string {
  for (let directory = dirname(source); directory !== dirname(directory); directory = dirname(directory)) {
    const path = join(directory, 'Module.symvers');
    if (disk.read(path)) return path;
  }
  return join(dirname(source), 'Module.symvers');
}
