// Binds a module's undefined symbols to exports, and checks that it may use each and agrees about its type.
import { isGplCompatible } from '../../formats/license.ts';
import { modinfoValues } from '../../formats/modinfo.ts';
import type { Diagnostic, Report } from '../../ground/diagnostic.ts';
import { bindingProblem } from './binding.ts';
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
    // Without the provider's Module.symtypes, the module still records a type if it can vouch for one.
    const own = uses.find(({ seen }) => seen?.crc === symbol.crc)?.seen;
    imports.resolved.push(own && !symbol.description() ? { ...symbol, description: () => own } : symbol);
    if (symbol.gplOnly && incompatible !== undefined) report(gplOnly(module, use, incompatible, options));
    if (!namespaces.has(symbol.namespace)) report(namespaceNotImported(module, use, symbol, options));
    // One line mends every use of the namespace, so one message is enough.
    namespaces.add(symbol.namespace);
    const problems = uses.flatMap((each) => bindingProblem(module, each, symbol, options) ?? []);
    const worst = problems.find(({ severity }) => severity === 'error') ?? problems[0];
    if (worst) report(worst);
  }
  for (const use of module.lookups) {
    const symbol = known.get(use.name);
    const problem = symbol && bindingProblem(module, use, symbol, options);
    if (problem) report(problem);
  }
  for (const { name, at } of module.unsetMacros) {
    const provider = known.get(name)?.module;
    if (provider === undefined) continue;
    report(
      complaint(
        'warning',
        `"${name}" [${imageFile(module.name)}] is undefined, and is not the export of ${imageFile(provider)}`,
        {
          notes: noteAt(at, "a file's own 'declare const' takes its value from -D", options),
          fix: "import it from its provider's header, or write 'export declare const'",
        },
      ),
    );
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
