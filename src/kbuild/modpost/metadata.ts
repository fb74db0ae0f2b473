// What modpost adds to an image: the part of it that Linux compiles from a generated .mod.c.
import { basename, dirname, join } from 'node:path';
import { type ModinfoEntry, modinfoValue, moduleName } from '../../formats/modinfo.ts';
import type { ModuleMetadata } from '../../formats/module-file.ts';
import { writeTypeTable } from '../../formats/type-table.ts';
import { vermagic } from '../../formats/vermagic.ts';
import { exportsOf, type KnownSymbol, type KnownSymbols } from './exports.ts';
import { type ImageFacts, type ModinfoFact, VMLINUX } from './facts.ts';
import { usesByName } from './imports.ts';
import type { ModpostOptions } from './options.ts';

/** An export that stands for the loader's own types. Every module is checked against it, though none calls it. */
export const MODULE_LAYOUT = 'module_layout';

const SRCVERSION_DIGITS = 23;

export function moduleMetadata(
  module: ImageFacts,
  used: readonly KnownSymbol[],
  known: KnownSymbols,
  options: ModpostOptions,
): ModuleMetadata {
  const modinfo = moduleModinfo(module, used, options);
  if (!options.config.CONFIG_MODVERSIONS) return metadata(module, modinfo, [], options);
  const layout = known.get(MODULE_LAYOUT);
  const versioned = [...new Set(layout ? [...used, layout] : used)];
  return {
    ...metadata(module, modinfo, versioned, options),
    versions: versioned.map(({ name, crc }) => ({ name, crc })),
  };
}

/** Its .modinfo has the version magic, then the entries of the built-in modules as `<module>.<tag>`. */
export function vmlinuxMetadata(vmlinux: ImageFacts, options: ModpostOptions): ModuleMetadata {
  const builtIn = vmlinux.modinfo.flatMap((fact) => {
    // As in Linux, it is a licence that makes built-in code a module by name.
    const entries = fact.tag === 'license' ? [fact, { tag: 'file', value: builtInPath(fact) }] : [fact];
    return entries.map(({ tag, value }) => ({ tag: `${fact.modname}.${tag}`, value }));
  });
  return metadata(vmlinux, [magicEntry(options), ...builtIn], [], options);
}

/** Modules without exports often use the very same symbols. */
const tables = new WeakMap<KnownSymbol, Map<string, string>>();

export function typeTableOf(symbols: readonly KnownSymbol[]): string {
  const [first] = symbols;
  if (!first) return writeTypeTable([]);
  const byNames = tables.get(first) ?? new Map<string, string>();
  const names = symbols.map(({ name }) => name).join();
  const table = byNames.get(names) ?? describeAll(symbols);
  tables.set(first, byNames.set(names, table));
  return table;
}

function describeAll(symbols: readonly KnownSymbol[]): string {
  return writeTypeTable(
    symbols.flatMap((symbol) => {
      const description = symbol.description();
      return description ? [[symbol.name, description] as const] : [];
    }),
  );
}

function metadata(
  image: ImageFacts,
  modinfo: ModinfoEntry[],
  versioned: readonly KnownSymbol[],
  options: ModpostOptions,
): ModuleMetadata {
  const exports = exportsOf(image, options);
  return {
    modinfo,
    exports: exports.map(({ name, crc, gplOnly, namespace }) => ({ name, crc, gplOnly, namespace })),
    undefinedSymbols: usesByName(image).map(([use]) => use.name),
    types: typeTableOf([...exports, ...versioned]),
  };
}

function moduleModinfo(module: ImageFacts, used: readonly KnownSymbol[], options: ModpostOptions): ModinfoEntry[] {
  const entries = module.modinfo.map(({ tag, value }) => ({ tag, value }));
  if (options.config.CONFIG_MODULE_SRCVERSION_ALL || modinfoValue(entries, 'version') !== undefined) {
    entries.push({ tag: 'srcversion', value: module.sourceHash.slice(0, SRCVERSION_DIGITS).toUpperCase() });
  }
  const providers = new Set(used.map((symbol) => symbol.module).filter((provider) => provider !== VMLINUX));
  entries.push({ tag: 'depends', value: [...providers].map((provider) => basename(provider)).join(',') });
  if (options.kernelSymvers === undefined) entries.push({ tag: 'intree', value: 'Y' });
  return [...entries, { tag: 'name', value: moduleName(module.name) }, magicEntry(options)];
}

function magicEntry({ release, config }: ModpostOptions): ModinfoEntry {
  return { tag: 'vermagic', value: vermagic(release, config) };
}

/** Where its .ko would be, without the suffix, were it a loadable module. */
function builtInPath({ modname, at }: ModinfoFact): string {
  const stem = basename(at.file, '.ts');
  return join(dirname(at.file), moduleName(stem) === modname ? stem : modname);
}
