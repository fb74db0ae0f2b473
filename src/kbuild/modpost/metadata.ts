// What modpost adds to an image: the part of it that Linux compiles from a generated .mod.c.
import { basename, dirname, join } from 'node:path';
import { type ModinfoEntry, modinfoValue, moduleName } from '../../formats/modinfo.ts';
import type { ModuleMetadata } from '../../formats/module-file.ts';
import { writeTypeTable } from '../../formats/type-table.ts';
import { vermagic } from '../../formats/vermagic.ts';
import { place } from '../../ground/diagnostic.ts';
import { type KnownSymbol, type KnownSymbols, MODULE_LAYOUT } from './exports.ts';
import { type ImageFacts, type ModinfoFact, VMLINUX } from './facts.ts';
import { usesByName } from './imports.ts';
import type { ModpostOptions } from './options.ts';

const SRCVERSION_DIGITS = 23;

export function moduleMetadata(
  module: ImageFacts,
  used: readonly KnownSymbol[],
  known: KnownSymbols,
  options: ModpostOptions,
): ModuleMetadata {
  const modinfo = moduleModinfo(module, used, options);
  if (!options.config.CONFIG_MODVERSIONS) return metadata(module, modinfo, [], known);
  const layout = known.get(MODULE_LAYOUT);
  const versioned = [...new Set(layout ? [...used, layout] : used)];
  return {
    ...metadata(module, modinfo, versioned, known),
    versions: versioned.map(({ name, crc }) => ({ name, crc })),
  };
}

/** Its .modinfo has the version magic, then the entries of the built-in modules as `<module>.<tag>`. */
export function vmlinuxMetadata(vmlinux: ImageFacts, known: KnownSymbols, options: ModpostOptions): ModuleMetadata {
  const builtIn = vmlinux.modinfo.flatMap((fact) => {
    // As in Linux, it is a licence that makes built-in code a module by name.
    const entries = fact.tag === 'license' ? [fact, { tag: 'file', value: builtInPath(fact) }] : [fact];
    return entries.map(({ tag, value }) => ({ tag: `${fact.modname}.${tag}`, value }));
  });
  return metadata(vmlinux, [magicEntry(options), ...builtIn], [], known);
}

/** Modules without exports often use the very same symbols. */
const tables = new WeakMap<KnownSymbol, Map<string, string>>();

function typeTableOf(symbols: readonly KnownSymbol[]): string {
  const [first] = symbols;
  if (!first) return writeTypeTable([]);
  const byNames = tables.get(first) ?? new Map<string, string>();
  const names = symbols.map(({ name }) => name).join();
  const table = byNames.get(names) ?? describeAll(symbols);
  tables.set(first, byNames.set(names, table));
  return table;
}

/** Only Module.symtypes says where each export stands, so that moving a line relinks none of its users. */
export function describeAll(
  symbols: readonly Pick<KnownSymbol, 'name' | 'description' | 'at'>[],
  withPlaces = false,
): string {
  return writeTypeTable(
    symbols.flatMap((symbol) => {
      const description = symbol.description();
      const where = withPlaces && symbol.at ? place(symbol.at) : undefined;
      return description ? [[symbol.name, { ...description, place: where }] as const] : [];
    }),
  );
}

function metadata(
  image: ImageFacts,
  modinfo: ModinfoEntry[],
  versioned: readonly KnownSymbol[],
  known: KnownSymbols,
): ModuleMetadata {
  const exports = image.exports.flatMap(({ name }) => known.get(name) ?? []);
  const lookedUp = image.lookups.map(({ name, seen }) => ({ name, description: () => seen }));
  return {
    modinfo,
    exports: exports.map(({ name, crc, gplOnly, namespace }) => ({ name, crc, gplOnly, namespace })),
    undefinedSymbols: usesByName(image).map(([use]) => use.name),
    types:
      lookedUp.length > 0
        ? describeAll([...lookedUp, ...exports, ...versioned])
        : typeTableOf([...exports, ...versioned]),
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
