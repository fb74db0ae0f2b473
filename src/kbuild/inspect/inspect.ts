// Between compiling and modpost: looks at an image as a whole. It bundles the packages that its files share, checks what
// the linker binds by name alone, and gathers the facts that modpost needs.
import { createHash } from 'node:crypto';
import type { TypeDescription } from '../../formats/type-description.ts';
import { type Diagnostic, hasErrors } from '../../ground/diagnostic.ts';
import { type Piece, typeKey, USE } from '../compile/object-file.ts';
import { allBindings, type BoundImage, piecesOf } from '../link/bind.ts';
import { bindInput, type LinkInput } from '../link/link.ts';
import { type Binding, isDefined, type Undefined } from '../link/symbol-table.ts';
import type { HeaderVariable, ImageFacts, UndefinedFact } from '../modpost/facts.ts';
import { missingGlobals } from './globals.ts';
import type { Sources } from './sources.ts';

export interface Inspection {
  /** Missing if there are errors. */
  facts?: Omit<ImageFacts, 'name'>;
  /** An object to link with the others. */
  supplement?: Uint8Array;
  diagnostics: Diagnostic[];
}

/** Most images need no second look at their sources, so `open` is called only for one that does. */
export async function inspectImage(
  input: LinkInput,
  hasAugmentations: boolean,
  open: () => Promise<Sources>,
): Promise<Inspection> {
  let image = bindInput(input);
  const diagnostics: Diagnostic[] = [];
  let sources: Sources | undefined;
  let supplement: Uint8Array | undefined;
  if (hasAugmentations || needsSources(image)) {
    sources = await open();
    supplement = await sources.supplement(image, diagnostics);
    if (hasErrors(diagnostics)) return { diagnostics };
    if (supplement) image = bindInput({ ...input, supplement });
    diagnostics.push(...(await sources.checkBindings(image)));
  }
  diagnostics.push(...missingGlobals(image));
  if (hasErrors(diagnostics)) return { diagnostics };
  return { facts: factsOf(image, sources), supplement, diagnostics: sources?.hidesWarnings(image) ? [] : diagnostics };
}

function needsSources(image: BoundImage): boolean {
  const isOpen = (binding: Binding): boolean => {
    const { from, bundled, declared, kernel } = (isDefined(binding) ? binding.byName : binding)?.reference ?? {};
    return !kernel && Boolean(from || bundled || (declared && isDefined(binding)));
  };
  const edges = [...image.imports.values()].flat();
  return (
    allBindings(image).some(isOpen) ||
    edges.some(({ edge, target }) => !target && !edge.header && (edge.bundled || edge.names.length === 0))
  );
}

function factsOf(image: BoundImage, sources: Sources | undefined): Omit<ImageFacts, 'name'> {
  const { units } = image;
  return {
    exports: units.flatMap((unit) =>
      unit.exports.map(({ line, ...symbol }) => ({
        ...symbol,
        description:
          sources?.augmentedExport(unit, symbol.name, units) ?? (unit.describe(symbol.name) as TypeDescription),
        at: { file: unit.source, line },
      })),
    ),
    undefinedSymbols: allBindings(image).flatMap((binding) =>
      isDefined(binding) ? [] : undefinedFact(binding, sources),
    ),
    lookups: units.flatMap(({ lookups = [], describe }) =>
      lookups.map((one) => ({ name: one.name, at: one.declared, seen: describe(typeKey(one)) as TypeDescription })),
    ),
    unsetMacros: units.flatMap(({ unsetMacros = [] }) => unsetMacros),
    headerVariables: headerVariables(image),
    modinfo: units.flatMap(({ source, modname, modinfo }) =>
      modinfo.map(({ line, ...entry }) => ({ ...entry, modname, at: { file: source, line } })),
    ),
    sourceHash: createHash('sha256')
      .update(units.flatMap(({ sourceHash, header }) => (header || !sourceHash ? [] : sourceHash)).join())
      .digest('hex'),
  };
}

function undefinedFact(use: Undefined, sources: Sources | undefined): UndefinedFact {
  const { unit, reference } = use;
  const { name, from, line, declared, kernel } = reference;
  const at = line === undefined ? undefined : { file: unit.source, line };
  const own = declared && { seen: unit.describe(typeKey(reference)), seenAt: declared === true ? at : declared };
  return { name, at, source: from && `${from}.ts`, kernel, ...own, ...sources?.expectation(use) };
}

function headerVariables(image: BoundImage): HeaderVariable[] {
  const { units, bindings, kept } = image;
  if (![...kept.keys()].some((piece) => piece.holds)) return [];
  const changed = new Set<Piece>();
  for (const unit of units) {
    for (const [target, how] of unit.pieces?.flatMap((piece) => (!unit.header || kept.has(piece) ? piece.uses : [])) ??
      []) {
      const binding = typeof target === 'number' ? bindings.get(unit)?.get(target) : undefined;
      const [owner, name] =
        binding && isDefined(binding) ? [binding.unit, binding.definition.local] : [unit, String(target)];
      if (how & USE.changes) for (const piece of piecesOf(owner, name)) changed.add(piece);
    }
  }
  const exported = new Set(units.flatMap(({ exports }) => exports.map(({ name }) => name)));
  const foreign = new Set(
    allBindings(image).flatMap((one) => (isDefined(one) || one.reference.kernel ? [] : one.reference.name)),
  );
  return units.flatMap(({ header, pieces = [], source }) => {
    if (!header) return [];
    // It lies outside the directory that is being built, or it offers symbols that pass between modules.
    const isPublic = source.startsWith('../') || header.offers.some((name) => exported.has(name) || foreign.has(name));
    return pieces.flatMap((piece) => {
      if (!piece.holds || kept.get(piece) !== 'used') return [];
      const { what, name, line } = piece.holds;
      return { name, at: { file: source, line }, isState: what === 'state' || changed.has(piece), isPublic };
    });
  });
}
