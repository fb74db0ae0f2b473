import type { Diagnostic } from '../../ground/diagnostic.ts';
import type { CompileJob, Reads } from './contract.ts';
import type { Constant } from './flags.ts';
import type { Preprocessed, Preprocessor } from './preprocess/preprocessor.ts';
import type { SourceFile, SourceFiles } from './source-files.ts';

/** One source file with its headers, and everything that compiling it has looked at. */
export class Translation implements SourceFiles {
  readonly job: CompileJob;
  readonly preprocessor: Preprocessor;
  /** The source file first. */
  readonly files = new Set<Preprocessed>();
  readonly warnings: Diagnostic[] = [];
  readonly #paths: Set<string>;
  readonly #config = new Set<string>();
  #entry?: Preprocessed;

  constructor(job: CompileJob, preprocessor: Preprocessor) {
    this.job = job;
    this.preprocessor = preprocessor;
    this.#paths = new Set([job.source]);
  }

  get entry(): Preprocessed {
    this.#entry ??= this.preprocessor.preprocess(this.job.source, 'source');
    return this.#entry;
  }

  get bundlesFiles(): boolean {
    return [...this.files].some((file) => file.bundlesFiles);
  }

  /** Throws the first failure among the files. */
  preprocess(): void {
    this.files.add(this.entry);
    for (const file of this.files) for (const header of file.headers.values()) this.files.add(header);
    for (const { failure } of this.files) if (failure) throw failure;
  }

  /** Makes a dependency of a file that another program opened. */
  read(path: string): void {
    this.preprocessor.tree.setup.disk.read(path);
    this.#paths.add(path);
  }

  resolveTypes(specifier: string, importer: SourceFile): SourceFile | undefined {
    const { resolver, tree } = this.preprocessor;
    const path = resolver.findTypes(specifier, importer.path, this.#paths);
    return path && !path.endsWith('.json') ? tree.load(path) : undefined;
  }

  constant(name: string): Constant | undefined {
    if (name === 'KBUILD_MODNAME') return this.job.modname;
    if (name.startsWith('CONFIG_')) this.#config.add(name);
    return this.preprocessor.ambient(name) ?? this.preprocessor.options.defines.get(name);
  }

  reads(): Reads {
    for (const { reads, configNames } of this.files) {
      for (const path of reads) this.#paths.add(path);
      for (const name of configNames) this.#config.add(name);
    }
    return { files: [...this.#paths], config: [...this.#config] };
  }
}
