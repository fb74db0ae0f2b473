// The compiler's front door. A source file goes through preprocess/, bundle, relocate and unit, and comes out as an
// object file. Its types are checked beside that, by typecheck/.
import { type Diagnostic, hasErrors } from '../../ground/diagnostic.ts';
import { isStackOverflow, tooDeep } from '../../ground/nesting.ts';
import { diagnosticsOf } from '../../ground/system-error.ts';
import { batched } from './batch.ts';
import { BundleQueue } from './bundle-queue.ts';
import type { CompileJob, CompileResult, CompilerSetup, StepResult } from './contract.ts';
import { type CompilerOptions, parseFlags } from './flags.ts';
import { compileHostProgram, type HostProgramResult } from './host-program.ts';
import { writeObjectFile } from './object-file.ts';
import { Preprocessor } from './preprocess/preprocessor.ts';
import { SourceTree } from './source-tree.ts';
import { Translation } from './translation.ts';
import { checkTypes } from './typecheck/check.ts';
import { type InstalledHeaders, installedHeaders } from './typecheck/headers.ts';
import { buildUnit } from './unit.ts';

/** One for each build. Calls made in the same turn of the event loop share their runs of esbuild and tsc. */
export class Compiler {
  readonly #tree: SourceTree;
  /** One for each set of flags. */
  readonly #preprocessors = new Map<string, Preprocessor>();
  readonly #bundler = new BundleQueue();
  readonly #check = batched((requests: (readonly CompileJob[])[]) => checkTypes(requests, this.#tree));

  constructor(setup: CompilerSetup) {
    this.#tree = new SourceTree(setup);
  }

  async compile(job: CompileJob): Promise<CompileResult> {
    // A type check that was asked for in this turn starts first: it takes longer, and runs in another process.
    await new Promise(setImmediate);
    let translation: Translation | undefined;
    let diagnostics: Diagnostic[] = [];
    let object: Uint8Array | undefined;
    try {
      const options = parseFlags(job.flags, this.#tree.setup.outputRoot);
      translation = new Translation(job, this.#preprocessor(options, job.isModule));
      const { output, bundledFiles, diagnostics: messages } = await this.#bundler.bundle(translation);
      for (const path of bundledFiles) translation.read(path);
      const unit = output && buildUnit(translation, output);
      diagnostics = applyWarningFlags([...messages, ...translation.warnings], options);
      if (unit && !hasErrors(diagnostics)) object = writeObjectFile([unit]);
    } catch (thrown) {
      diagnostics.push(...(isStackOverflow(thrown) ? [tooDeep(job.source)] : diagnosticsOf(thrown)));
    }
    return { object, diagnostics, reads: translation?.reads() ?? { files: [job.source], config: [] } };
  }

  /** Checks the types of these sources and of all that they import. */
  typecheck(jobs: readonly CompileJob[]): Promise<StepResult> {
    return this.#check(jobs);
  }

  /** The kernel's interface, for `M=` builds. */
  headers(): Promise<InstalledHeaders> {
    return installedHeaders(this.#tree);
  }

  /** A `hostprogs` entry, as a script for Node. */
  compileHostProgram(source: string, flags: readonly string[]): Promise<HostProgramResult> {
    return compileHostProgram(source, flags, this.#tree.setup);
  }

  #preprocessor(options: CompilerOptions, isModule: boolean): Preprocessor {
    const key = JSON.stringify([isModule, { ...options, defines: [...options.defines] }]);
    const preprocessor = this.#preprocessors.get(key) ?? new Preprocessor(this.#tree, options, isModule);
    this.#preprocessors.set(key, preprocessor);
    return preprocessor;
  }
}

function applyWarningFlags(diagnostics: Diagnostic[], { warnings }: CompilerOptions): Diagnostic[] {
  return diagnostics.flatMap((diagnostic): Diagnostic[] => {
    if (diagnostic.severity !== 'warning' || warnings === 'show') return [diagnostic];
    return warnings === 'hide'
      ? []
      : [{ ...diagnostic, severity: 'error', message: `${diagnostic.message} [-Werror]` }];
  });
}
