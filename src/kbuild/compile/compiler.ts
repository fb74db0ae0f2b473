// The compiler's front door. A source file goes through preprocess/, bundle, relocate and unit, and comes out as an
// object file. Its types are checked beside that, by typecheck/.
import { type Diagnostic, hasErrors } from '../../ground/diagnostic.ts';
import { isStackOverflow, tooDeep } from '../../ground/nesting.ts';
import { diagnosticsOf } from '../../ground/system-error.ts';
import { BundleQueue } from './bundle-queue.ts';
import type { CompileJob, CompileResult, CompilerSetup } from './contract.ts';
import { applyWarningFlags, parseFlags } from './flags.ts';
import { compileHostProgram, type HostProgramResult } from './host-program.ts';
import { type Unit, writeObjectFile } from './object-file.ts';
import { type Preprocessed, Preprocessor } from './preprocess/preprocessor.ts';
import { SourceTree } from './source-tree.ts';
import { Translation } from './translation.ts';
import { checkTypes, type TypeCheck } from './typecheck/check.ts';
import { type InstalledHeaders, installedHeaders } from './typecheck/headers.ts';
import { buildUnit, literalsUnit } from './unit.ts';
import { checkAcrossFiles } from './warnings/across-files.ts';
import { checkCalls } from './warnings/check-calls.ts';

interface Translated {
  translation?: Translation;
  unit?: Unit;
  messages: Diagnostic[];
}

/** One for each build. Calls made in the same turn of the event loop share their runs of esbuild and tsc. */
export class Compiler {
  readonly tree: SourceTree;
  /** One for each set of flags. */
  readonly #preprocessors = new Map<string, Preprocessor>();
  readonly #bodies = new Map<Preprocessed, Promise<Translated>>();
  readonly #bundler = new BundleQueue();
  readonly #check = batched((requests: (readonly CompileJob[])[]) =>
    checkTypes(requests, this.tree, (job) => checkAcrossFiles(job, this.tree, () => this.preprocessorFor(job))),
  );

  constructor(setup: CompilerSetup) {
    this.tree = new SourceTree(setup);
  }

  async compile(job: CompileJob): Promise<CompileResult> {
    // A type check that was asked for in this turn starts first: it takes longer, and runs in another process.
    await new Promise(setImmediate);
    const translations: Translation[] = [];
    let diagnostics: Diagnostic[] = [];
    let object: Uint8Array | undefined;
    try {
      const preprocessor = this.preprocessorFor(job);
      const translation = new Translation(job, preprocessor);
      translations.push(translation);
      const { unit, messages } = await this.#translate(translation);
      const headers = [...translation.files].filter(
        (file) => file.isShared && (file.literals?.size !== 0 || file.imports.length > 0),
      );
      const bodies = await Promise.all(headers.map((header) => this.#body(header, job, preprocessor)));
      translations.push(...bodies.flatMap((body) => body.translation ?? []));
      diagnostics = applyWarningFlags([...messages, ...bodies.flatMap((body) => body.messages)], preprocessor.options);
      if (unit && !hasErrors(diagnostics)) {
        const units = bodies.map((body, index) => {
          const { instance, offers } = headers[index] as Preprocessed;
          const header = { instance, importer: unit.source, offers };
          return { ...(body.unit as Unit), modname: job.modname, header };
        });
        object = writeObjectFile([...units, unit]);
      }
    } catch (thrown) {
      diagnostics.push(...(isStackOverflow(thrown) ? [tooDeep(job.source)] : diagnosticsOf(thrown)));
    }
    const reads = translations.map((translation) => translation.reads());
    const files = [...new Set([job.source, ...reads.flatMap((one) => one.files)])];
    return { object, diagnostics, reads: { files, config: [...new Set(reads.flatMap((one) => one.config))] } };
  }

  async #translate(translation: Translation, isHeader = false): Promise<Translated> {
    const { output, diagnostics } = await this.#bundler.bundle(translation);
    const unit = output && buildUnit(translation, output, isHeader);
    return {
      translation,
      unit,
      messages: [...diagnostics, ...translation.warnings, ...checkCalls(translation.entry, this.tree)],
    };
  }

  /** A header's own unit, which is made once for all its importers. */
  #body(header: Preprocessed, job: CompileJob, preprocessor: Preprocessor): Promise<Translated> {
    let body = this.#bodies.get(header);
    if (!body) {
      body = header.literals
        ? Promise.resolve({ unit: literalsUnit(header, this.tree), messages: [] })
        : this.#translate(new Translation({ ...job, source: header.source.path }, preprocessor, 'body'), true);
      this.#bodies.set(header, body);
    }
    return body;
  }

  /** Checks the types of these sources and of all that they import. */
  typecheck(jobs: readonly CompileJob[]): Promise<TypeCheck> {
    return this.#check(jobs);
  }

  /** The kernel's interface, for `M=` builds. */
  headers(): Promise<InstalledHeaders> {
    return installedHeaders(this.tree);
  }

  /** A `hostprogs` entry, as a script for Node. */
  compileHostProgram(path: string, source: string, flags: readonly string[]): Promise<HostProgramResult> {
    return compileHostProgram(path, source, flags, this.tree.setup);
  }

  preprocessorFor({ flags, isModule }: CompileJob): Preprocessor {
    const options = parseFlags(flags, this.tree.setup.outputRoot);
    const key = JSON.stringify([isModule, { ...options, defines: [...options.defines] }]);
    const preprocessor = this.#preprocessors.get(key) ?? new Preprocessor(this.tree, options, isModule);
    this.#preprocessors.set(key, preprocessor);
    return preprocessor;
  }
}

/** Makes a function of one request out of a function of many: the requests of one turn of the event loop go together. */
function batched<Request, Result>(
  serve: (requests: Request[]) => Promise<Result[]>,
): (request: Request) => Promise<Result> {
  let pending: { requests: Request[]; results: Promise<Result[]> } | undefined;
  return async (request) => {
    if (!pending) {
      const requests: Request[] = [];
      const results = new Promise(setImmediate).then(() => {
        pending = undefined;
        return serve(requests);
      });
      pending = { requests, results };
    }
    const index = pending.requests.push(request) - 1;
    return (await pending.results)[index] as Result;
  };
}
