// Binds a module's undefined symbols to exports, and checks that it may use each and agrees about its type.
import { isGplCompatible } from '../../formats/license.ts';
import { modinfoValues } from '../../formats/modinfo.ts';
import { formatCrc } from '../../formats/type-description.ts';
import { explainDifference } from '../../formats/type-difference.ts';
import type { Diagnostic, Report } from '../../ground/diagnostic.ts';
import type { KnownSymbol, KnownSymbols } from './exports.ts';
import { type ImageFacts, imageFile, type UndefinedFact } from './facts.ts';
import { complaint, type ModpostOptions, noteAt } from './options.ts';

interface Imports {
  resolved: KnownSymbol[];
  /** The first use of each symbol that nothing exports. */
  unresolved: UndefinedFact[];
}

export function resolveImports(
  module: ImageFacts,
  known: KnownSymbols,
  options: ModpostOptions,
  report: Report,
): Imports {
  const imports: Imports = { resolved: [], unresolved: [] };
  const incompatible = modinfoValues(module.modinfo, 'license').find((license) => !isGplCompatible(license));
  const namespaces = new Set(['', ...modinfoValues(module.modinfo, 'import_ns')]);

  for (const uses of usesByName(module)) {
    const [use] = uses;
    const symbol = known.get(use.name);
    if (!symbol) {
      imports.unresolved.push(use);
      continue;
    }
    imports.resolved.push(symbol);
    if (symbol.gplOnly && incompatible !== undefined) report(gplOnly(module, use, incompatible, options));
    if (!namespaces.has(symbol.namespace)) report(namespaceNotImported(module, use, symbol, options));
    // One line mends every use of the namespace, so one message is enough.
    namespaces.add(symbol.namespace);
    const mismatched = uses.find(({ declared }) => declared && !agrees(declared.crc, symbol));
    if (mismatched) report(declaredDifferently(module, mismatched, symbol, options));
  }
  return imports;
}

/** The uses of each undefined symbol, in the order of their first use. */
export function usesByName(image: ImageFacts): [UndefinedFact, ...UndefinedFact[]][] {
  const uses = new Map<string, [UndefinedFact, ...UndefinedFact[]]>();
  for (const use of image.undefinedSymbols) {
    if (!uses.get(use.name)?.push(use)) uses.set(use.name, [use]);
  }
  return [...uses.values()];
}

/** With neither a CRC nor a type for the export there is nothing to disagree with. */
function agrees(crc: number, symbol: KnownSymbol): boolean {
  return crc === (symbol.crc || (symbol.description()?.crc ?? crc));
}

function gplOnly(module: ImageFacts, use: UndefinedFact, license: string, options: ModpostOptions): Diagnostic {
  return complaint('error', `GPL-incompatible module ${imageFile(module.name)} uses GPL-only symbol '${use.name}'`, {
    notes: noteAt(use.at, 'used here', options),
    fix: `do without it, or change the licence '${license}' to a GPL-compatible one, such as 'GPL' or 'Dual MIT/GPL'`,
  });
}

function namespaceNotImported(
  module: ImageFacts,
  use: UndefinedFact,
  { namespace }: KnownSymbol,
  options: ModpostOptions,
): Diagnostic {
  const name = module.name.slice(module.name.lastIndexOf('/') + 1);
  return complaint(
    options.config.CONFIG_MODULE_ALLOW_MISSING_NAMESPACE_IMPORTS ? 'warning' : 'error',
    `module ${name} uses symbol ${use.name} from namespace ${namespace}, but does not import it.`,
    { notes: noteAt(use.at, 'used here', options), fix: `add the line MODULE_IMPORT_NS('${namespace}');` },
  );
}

function declaredDifferently(
  module: ImageFacts,
  { name, at, declared }: UndefinedFact,
  symbol: KnownSymbol,
  options: ModpostOptions,
): Diagnostic {
  const exported = symbol.description();
  const changes =
    declared && exported
      ? explainDifference(name, declared, exported).map((change) => `from the declaration to the export, ${change}`)
      : [`the export's CRC is ${formatCrc(symbol.crc)}, and its build left no Module.symtypes to say more`];
  return complaint(
    'error',
    `"${name}" [${imageFile(module.name)}] is declared differently from its export in ${imageFile(symbol.module)}`,
    {
      notes: [...noteAt(at, 'used here', options), ...changes.map((message) => ({ message }))],
      fix: "make the 'declare' match, or import the symbol from its provider's header",
    },
  );
}
