// modpost: checks the images of a build against each other and against the kernel, and decides what each will say of
// itself. It writes nothing, and reads only through the disk that it is given.
import type { ModuleMetadata } from '../../formats/module-file.ts';
import { writeSymvers } from '../../formats/symvers.ts';
import { type Diagnostic, DiagnosticError, fail, type Report } from '../../ground/diagnostic.ts';
import { gatherSymbols, type KnownSymbol, type KnownSymbols, kernelSymbols } from './exports.ts';
import { type ImageFacts, type UndefinedFact, VMLINUX } from './facts.ts';
import { checkHeaderState } from './header-state.ts';
import { resolveImports, usesByName } from './imports.ts';
import { describeAll, moduleMetadata, vmlinuxMetadata } from './metadata.ts';
import { checkModule, checkNamesDiffer, checkNoCycle } from './module-checks.ts';
import { complaint, type ModpostOptions } from './options.ts';
import { undefinedSymbol } from './undefined-symbol.ts';

/** If the diagnostics hold an error, the rest must not be used. */
interface ModpostResult {
  diagnostics: Diagnostic[];
  /** The text of Module.symvers. */
  symvers: string;
  /** The text of Module.symtypes, which goes beside it. */
  symtypes: string;
  /** By the name of the image. */
  metadata: Map<string, ModuleMetadata>;
}

/** What the emulator gives vmlinux when it boots. */
const HOST = 'host';
const MAX_UNDEFINED_REPORTS = 10;

export function modpost(images: readonly ImageFacts[], options: ModpostOptions): ModpostResult {
  const diagnostics: Diagnostic[] = [];
  try {
    return { diagnostics, ...checkAndDescribe(images, options, (diagnostic) => diagnostics.push(diagnostic)) };
  } catch (thrown) {
    if (!(thrown instanceof DiagnosticError)) throw thrown;
    return { diagnostics: [...diagnostics, ...thrown.diagnostics], symvers: '', symtypes: '', metadata: new Map() };
  }
}

function checkAndDescribe(
  images: readonly ImageFacts[],
  options: ModpostOptions,
  report: Report,
): Omit<ModpostResult, 'diagnostics'> {
  const kernel = kernelSymbols(options, report);
  const known = gatherSymbols(kernel ?? [], images, options, report);
  const metadata = new Map<string, ModuleMetadata>();
  const uses = new Map<string, KnownSymbol[]>();
  const unresolved: [ImageFacts, UndefinedFact][] = [];

  for (const image of images) {
    if (image.name === VMLINUX) {
      if (options.kernelSymvers !== undefined)
        fail("a module cannot be named 'vmlinux'", { tool: 'modpost', fix: 'rename it' });
      for (const [use] of usesByName(image)) if (use.name !== HOST) unresolved.push([image, use]);
      metadata.set(image.name, vmlinuxMetadata(image, known, options));
      continue;
    }
    checkModule(image, options, report);
    const imports = resolveImports(image, known, options, report);
    for (const use of imports.unresolved) unresolved.push([image, use]);
    uses.set(image.name, imports.resolved);
    metadata.set(image.name, moduleMetadata(image, imports.resolved, known, options));
  }
  // Without the kernel's symbols nearly all are undefined, and the one message about that has said it all.
  if (kernel) reportUndefined(unresolved, known, options, report);
  checkNamesDiffer(images, report);
  checkHeaderState(images, report, options);
  checkNoCycle(uses, report);

  const exported = [...known.values()].filter((symbol) => symbol.at);
  return { symvers: writeSymvers(exported), symtypes: describeAll(exported, true), metadata };
}

function reportUndefined(
  unresolved: readonly [ImageFacts, UndefinedFact][],
  known: KnownSymbols,
  options: ModpostOptions,
  report: Report,
): void {
  for (const [image, use] of unresolved.slice(0, MAX_UNDEFINED_REPORTS))
    report(undefinedSymbol(use, image, known, options));
  const rest = unresolved.length - MAX_UNDEFINED_REPORTS;
  if (rest > 0)
    report(complaint('warning', `suppressed ${rest} unresolved symbol warnings because there were too many`));
}
