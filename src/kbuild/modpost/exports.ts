// Gathers every symbol that the modules being built may use: the kernel's, those of KBUILD_EXTRA_SYMBOLS, and their own.
import { dirname, join } from 'node:path';
import { MAX_NAME_LENGTH } from '../../formats/module-file.ts';
import { type Diagnostic, fail, type Note, type Report } from '../../ground/diagnostic.ts';
import { displayPath } from '../../ground/format-diagnostic.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import type { SourceLine } from '../compile/contract.ts';
import { HEADERS_DIGEST, KERNEL_INCLUDE, VERSIONED_DIGEST } from '../compile/kernel-paths.ts';
import { type ImageFacts, imageFile, VMLINUX } from './facts.ts';
import { complaint, type ModpostOptions, noteAt } from './options.ts';
import { type DumpedSymbol, readSymbolDump } from './symbol-dump.ts';

export interface KnownSymbol extends DumpedSymbol {
  /** Its EXPORT_SYMBOL, if it is exported by this build. */
  at?: SourceLine;
}

/** An export that stands for the loader's own types. Every module is checked against it, though none calls it. */
export const MODULE_LAYOUT = 'module_layout';

type Export = ImageFacts['exports'][number] & { module: string };

export type KnownSymbols = ReadonlyMap<string, KnownSymbol>;

/** The symbols of the kernel that an `M=` build is for. Undefined, after one message, if they cannot be had. */
export function kernelSymbols(options: ModpostOptions, report: Report): DumpedSymbol[] | undefined {
  if (options.kernelSymvers === undefined) return [];
  const symbols = readSymbolDump(options.disk, options.kernelSymvers);
  const kernel = dirname(options.kernelSymvers);
  const [versioned, installed] = [VERSIONED_DIGEST, HEADERS_DIGEST].map((name) =>
    options.disk.read(join(kernel, name)),
  );
  if (versioned && installed && Buffer.compare(versioned, installed) !== 0) {
    const message = `the kernel's headers are newer than ${displayPath(options.kernelSymvers)}, whose CRCs do not vouch for them`;
    const fix = `finish building the kernel: tkbuild -C ${shellQuote(displayPath(kernel))}`;
    report(complaint(options.warnOnly ? 'warning' : 'error', message, { fix }));
  }
  if (symbols?.length) return symbols;
  const state = symbols ? 'empty' : 'missing';
  const message = `${displayPath(options.kernelSymvers)} is ${state}, so no symbol of the kernel can be resolved`;
  report(complaint(options.warnOnly ? 'warning' : 'error', message, { fix: 'build the kernel and its modules first' }));
  return undefined;
}

export function gatherSymbols(
  kernel: readonly DumpedSymbol[],
  images: readonly ImageFacts[],
  options: ModpostOptions,
  report: Report,
): KnownSymbols {
  const known = new Map<string, KnownSymbol>(kernel.map((symbol) => [symbol.name, symbol]));
  const extra: KnownSymbol[] = (options.extraSymvers ?? []).flatMap((path) => extraSymbols(path, options));
  const own = images.flatMap(exportsOf);
  const layout = own.length > 0 ? known.get(MODULE_LAYOUT)?.description() : undefined;
  const isFirstReleaseKernel = layout !== undefined && layout.firstCrc === undefined;
  const versioned = own.map((symbol) => withCrc(symbol, isFirstReleaseKernel, options, report));
  for (const symbol of [...extra, ...versioned]) {
    const previous = known.get(symbol.name);
    if (previous && clashes(previous, symbol)) report(exportedTwice(previous, symbol, options));
    else known.set(symbol.name, symbol);
    if (symbol.at) checkExport(symbol, options, report);
  }
  return known;
}

function exportsOf(image: ImageFacts): Export[] {
  return image.exports.map((symbol) => ({ ...symbol, module: image.name }));
}

/**
 * The first release's loader knows one CRC for a symbol, so for its kernels an export keeps the one that it had then.
 * So do the kernel's own exports, so that a module loads on the kernel of any release that has its symbols.
 */
function withCrc(
  { description: own, ...symbol }: Export,
  isFirstReleaseKernel: boolean,
  options: ModpostOptions,
  report: Report,
): KnownSymbol {
  const { crc, firstCrc, visibleCrc = crc } = own;
  const isVersioned = options.config.CONFIG_MODVERSIONS;
  const isKernelsOwn = symbol.module === VMLINUX && symbol.at.file.startsWith(`${dirname(KERNEL_INCLUDE)}/`);
  const isKept = firstCrc && firstCrc !== crc && (isFirstReleaseKernel || isKernelsOwn);
  if (isKept && isFirstReleaseKernel && isVersioned) {
    report(
      complaint('warning', `this kernel's loader will miss some changes to the type of '${symbol.name}'`, {
        notes: noteAt(symbol.at, 'exported here', options),
        fix: 'an older tkbuild built the kernel: build it again',
      }),
    );
  }
  const description = isKept ? { ...own, crc: firstCrc, visibleCrc } : own;
  return { ...symbol, crc: isVersioned ? description.crc : 0, description: () => description };
}

function extraSymbols(path: string, { disk }: ModpostOptions): DumpedSymbol[] {
  const isModule = path.endsWith('.ko');
  const symbols = isModule ? undefined : readSymbolDump(disk, path);
  if (symbols) return symbols;
  const meant = join(isModule ? dirname(path) : path, 'Module.symvers');
  const isNear = isModule || disk.read(meant) !== undefined;
  fail(`KBUILD_EXTRA_SYMBOLS names ${displayPath(path)}, which ${isNear ? 'is no symbol dump' : 'does not exist'}`, {
    tool: 'modpost',
    fix: isNear
      ? `name ${displayPath(meant)}`
      : 'it takes the paths of Module.symvers files: build the modules there first, or correct the path',
  });
}

/** A module may replace one that was built elsewhere, exports and all. Nothing replaces vmlinux. */
function clashes(previous: KnownSymbol, symbol: KnownSymbol): boolean {
  return previous.at !== undefined || (previous.module === VMLINUX && symbol.module !== VMLINUX);
}

function exportedTwice(previous: KnownSymbol, symbol: KnownSymbol, options: ModpostOptions): Diagnostic {
  const notes: Note[] = [...noteAt(symbol.at, 'exported here', options), ...noteAt(previous.at, 'and here', options)];
  return complaint(
    'error',
    `${symbol.module}: '${symbol.name}' exported twice. Previous export was in ${imageFile(previous.module)}`,
    { notes, fix: 'all exports share one name space: rename this one, or remove its EXPORT_SYMBOL' },
  );
}

/** Its name has to fit in __versions, and its namespace in a column of Module.symvers. */
function checkExport({ name, module, namespace, at }: KnownSymbol, options: ModpostOptions, report: Report): void {
  const refuse = (message: string, fix: string) =>
    report(
      complaint('error', `${message} [${imageFile(module)}]`, { notes: noteAt(at, 'exported here', options), fix }),
    );
  if (options.config.CONFIG_MODVERSIONS && Buffer.byteLength(name) > MAX_NAME_LENGTH) {
    refuse(`too long symbol "${name}"`, `give it a name of at most ${MAX_NAME_LENGTH} bytes`);
  }
  if (/\s/.test(namespace)) refuse(`the namespace of "${name}" is not one word`, "write one such as 'USB_STORAGE'");
}
