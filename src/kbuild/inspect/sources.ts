// What only the sources can say of an image. An object does not depend on the source files that it imports, so that an
// edit recompiles one file; what it was compiled against is therefore looked up here, once it is known to matter.
import { join } from 'node:path';
import type { TypeDescription } from '../../formats/type-description.ts';
import type { Diagnostic } from '../../ground/diagnostic.ts';
import type { Compiler } from '../compile/compiler.ts';
import type { CompileJob, Reads } from '../compile/contract.ts';
import { constEnumValue } from '../compile/genksyms/constant-value.ts';
import { describeSymbol, findSymbol } from '../compile/genksyms/describe-symbol.ts';
import { type Entity, isDeclarationFile } from '../compile/genksyms/scopes.ts';
import { type Reference, requestKey, type Unit } from '../compile/object-file.ts';
import { hasRuntimeCode } from '../compile/preprocess/facade.ts';
import type { Source, SourceTree } from '../compile/source-tree.ts';
import { allBindings, type BoundImage } from '../link/bind.ts';
import { evaluationOrder } from '../link/order.ts';
import { type Defined, isDefined, type Undefined } from '../link/symbol-table.ts';
import type { UndefinedFact } from '../modpost/facts.ts';
import { mentionsExport } from '../modpost/undefined-symbol.ts';
import { checkByName } from './by-name.ts';
import { isListed } from './listed.ts';
import { rivalLayouts } from './rival-layouts.ts';
import { buildSupplement, type Request } from './supplement.ts';
import { hasCode, hidesLayout, objectOf, View } from './view.ts';

export class Sources {
  readonly #compiler: Compiler;
  readonly #tree: SourceTree;
  readonly #jobs: ReadonlyMap<string, CompileJob>;
  readonly #hasAugmentations: boolean;
  readonly #views = new Map<string, View>();
  readonly #paths = new Set<string>();

  /** `jobs` are those of the whole build, by the names of their sources. */
  constructor(compiler: Compiler, jobs: ReadonlyMap<string, CompileJob>, hasAugmentations: boolean) {
    this.#compiler = compiler;
    this.#tree = compiler.tree;
    this.#jobs = jobs;
    this.#hasAugmentations = hasAugmentations;
  }

  reads(): Reads {
    const all = [...this.#views.values()].map((view) => view.reads());
    return {
      files: [...this.#paths, ...all.flatMap(({ files }) => files)],
      config: [...new Set(all.flatMap(({ config }) => config))],
    };
  }

  /** Whether all the image's files are compiled with -w. */
  hidesWarnings({ units }: BoundImage): boolean {
    const jobs = units.flatMap(({ source }) => this.#jobs.get(source) ?? []);
    return jobs.length > 0 && jobs.every((job) => this.#compiler.preprocessorFor(job).options.warnings === 'hide');
  }

  /** Undefined if the image needs none, or if there are errors. */
  async supplement(image: BoundImage, diagnostics: Diagnostic[]): Promise<Uint8Array | undefined> {
    const { order, turns } = evaluationOrder(image, []);
    const imports = order.flatMap((unit) => turns.get(unit) ?? []);
    const requests = new Map<string, Request>();
    for (const binding of allBindings(image)) {
      const use = isDefined(binding) ? binding.byName : binding;
      if (!use || use.reference.kernel) continue;
      const value = constEnumValue(this.#imported(use), this.#viewOf(use.unit));
      if (value || use.reference.bundled) requests.set(requestKey(use.reference), { reference: use.reference, value });
    }
    const user = image.units.findLast((unit) => unit.imports) ?? (image.units[0] as Unit);
    if (requests.size + imports.length === 0) return undefined;
    const { isModule, options } = this.#viewOf(user).preprocessor;
    const settings = {
      tree: this.#tree,
      modname: user.modname,
      isModule,
      watchLoops: options.watchLoops,
      reads: this.#paths,
    };
    return buildSupplement(imports, [...requests.values()], settings, diagnostics);
  }

  async checkBindings(image: BoundImage): Promise<Diagnostic[]> {
    const diagnostics: Diagnostic[] = [];
    const checked = new Set<Reference>();
    for (const binding of allBindings(image)) {
      const use = isDefined(binding) ? binding.byName : binding;
      if (!use || checked.has(use.reference)) continue;
      checked.add(use.reference);
      diagnostics.push(
        ...(isDefined(binding) ? await this.#checkByName(use, binding, image) : this.#checkLayouts(use)),
      );
    }
    for (const [unit, edges] of image.imports) {
      for (const { edge, target } of edges) {
        const file =
          !target && edge.from !== undefined && edge.names.length === 0 && this.#viewOf(unit).file(edge.from);
        if (!file || isDeclarationFile(file) || !file.program.body.some(hasRuntimeCode)) continue;
        diagnostics.push({
          severity: isListed(file.path, this.#tree, this.#paths) || file.name.startsWith('../') ? 'warning' : 'error',
          message: `${file.name} is imported for its effect, but Kbuild does not list it in this module, so it would not run`,
          location: { file: unit.source, line: edge.line },
          fix: `add ${objectOf(file)} to the module's objects; if only its types are wanted, write: import type {} from '...'`,
        });
      }
    }
    // Several symbols may meet the same layout.
    const said = new Set<string>();
    return diagnostics.filter(
      ({ location, fix }) => !said.has(JSON.stringify([location, fix])) && said.add(JSON.stringify([location, fix])),
    );
  }

  /** What the user of an undefined symbol was compiled against, where its object does not say. */
  expectation(use: Undefined): Partial<UndefinedFact> {
    const { name, from, kernel } = use.reference;
    if (kernel || from === undefined) return {};
    const view = this.#viewOf(use.unit, from);
    const entity = this.#imported(use, view);
    if (!entity) return {};
    const file = this.#tree.load(entity.scope.file.path);
    const seen = view.describeWhole(entity);
    const isExported = entity.name === name && mentionsExport(file.text, name);
    let doubt = typeof seen === 'string' ? seen : undefined;
    if (view.foreignConstants.size > 0)
      doubt ??= `${file.name} is compiled with its own ${[...view.foreignConstants].join(', ')}`;
    if (typeof seen === 'object' && isDeclarationFile(file) && hidesLayout(seen))
      doubt ??= `${file.name} does not show a layout`;
    return {
      seen: typeof seen === 'string' ? undefined : seen,
      seenAt: view.placeOf(entity),
      doubt,
      ...(hasCode(entity) && {
        source: file.name,
        definition: { isExported, isListed: isExported || this.#isLeftOut(file) },
      }),
    };
  }

  /** An export's type with what is added to it. Undefined if nothing can be. */
  augmentedExport(unit: Unit, name: string, units: readonly Unit[]): TypeDescription | undefined {
    const job = this.#jobs.get(unit.source);
    if (!this.#hasAugmentations || !job) return undefined;
    const view = this.#viewOf(unit);
    const entity = findSymbol(name, this.#tree.load(job.source), view);
    const siblings = units.flatMap((one) => (one.modname === unit.modname && this.#jobs.get(one.source)?.source) || []);
    // Its users see what its own file leads to. Its code may rely on what any file of the module adds.
    const [visible, whole] = [[job.source], [job.source, ...siblings]].map((paths) =>
      describeSymbol(name, entity, view, view.augmentersOf(...paths)),
    );
    return { ...(whole as TypeDescription), visibleCrc: visible?.crc === whole?.crc ? undefined : visible?.crc };
  }

  #checkLayouts(use: Undefined): Diagnostic[] {
    const { unit, reference } = use;
    const job = this.#jobs.get(unit.header?.importer ?? unit.source);
    const { seen } = this.expectation(use);
    return job && seen ? rivalLayouts(reference.name, seen, this.#viewOf(unit), job.source) : [];
  }

  async #checkByName(use: Undefined, { unit, definition }: Defined, image: BoundImage): Promise<Diagnostic[]> {
    const { name, from, line } = use.reference;
    const [view, theirs] = [this.#viewOf(use.unit), this.#viewOf(unit)];
    const meant = this.#imported(use);
    const file = theirs.file(unit.source.slice(0, -'.ts'.length));
    const found = file && (definition.isHidden ? findSymbol(name, file, theirs) : theirs.exportOf(file, name));
    // An object that was built elsewhere has no source here, and a file that only re-exports need not be linked.
    if (!meant || !found || meant === found) return [];

    const location = { file: use.unit.source, line };
    const named = from === undefined ? undefined : view.file(from);
    return checkByName(
      name,
      location,
      { entity: meant, view, file: named },
      { entity: found, view: theirs, file },
      image.units,
    );
  }

  /** Whether Kbuild names a file of this build, and does not build it. */
  #isLeftOut({ name, path }: Source): boolean {
    return !name.startsWith('../') && !this.#jobs.has(name) && isListed(path, this.#tree, this.#paths);
  }

  /** The declaration that tsc took for a reference. */
  #imported({ unit, reference }: Undefined, view = this.#viewOf(unit)): Entity | undefined {
    const { name, from, bundled, declared } = reference;
    if (!this.#jobs.has(unit.header?.importer ?? unit.source)) return undefined;
    if (from !== undefined) return view.exportOf(view.file(from), name);
    const where = bundled?.importer ?? (typeof declared === 'object' ? declared.file : undefined);
    if (where === undefined || where.endsWith('.json')) return undefined;
    const file = this.#tree.load(this.#tree.pathOf(where, this.#paths));
    return bundled ? view.exportOf(view.resolveTypes(bundled.specifier, file), name) : findSymbol(name, file, view);
  }

  /** With `from`, a file of this build that is looked at can still find its own headers. */
  #viewOf(unit: Unit, from?: string): View {
    const source = unit.header?.importer ?? unit.source;
    const job = this.#jobs.get(source) ?? {
      source: join(this.#tree.setup.sourceRoot, source),
      modname: unit.modname,
      isModule: true,
      flags: [],
    };
    const provider = this.#jobs.get(`${from}.ts`);
    const includePath = provider ? this.#compiler.preprocessorFor(provider).options.includePath : [];
    const flags = [...job.flags, ...includePath.map((directory) => `-I${directory}`)];
    const key = JSON.stringify([flags, job.modname, from]);
    const view = this.#views.get(key) ?? new View(job, this.#compiler.preprocessorFor({ ...job, flags }));
    view.hasAugmentations = this.#hasAugmentations;
    this.#views.set(key, view);
    return view;
  }
}
