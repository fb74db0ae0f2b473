import type { Diagnostic } from '../../ground/diagnostic.ts';
import type { CompileJob, Reads } from './contract.ts';
import type { Constant } from './flags.ts';
import type { Preprocessed, Preprocessor } from './preprocess/preprocessor.ts';
import type { SourceFile, SourceFiles } from './source-files.ts';

/** One source file or header's body, with its headers, and everything that compiling it has looked at. */
export class Translation implements SourceFiles {
  readonly job: CompileJob;
  readonly preprocessor: Preprocessor;
  /** The source file first. */
  readonly files = new Set<Preprocessed>();
  readonly warnings: Diagnostic[] = [];
  readonly paths: Set<string>;
  readonly #config = new Set<string>();
  readonly #role: 'source' | 'body';
  #entry?: Preprocessed;

  constructor(job: CompileJob, preprocessor: Preprocessor, role: 'source' | 'body' = 'source') {
    this.#role = role;
    this.job = job;
    this.preprocessor = preprocessor;
    this.paths = new Set([job.source]);
  }

  get entry(): Preprocessed {
    this.#entry ??= this.preprocessor.preprocess(this.job.source, this.#role);
    return this.#entry;
  }

  /** Throws the first failure among the files. */
  preprocess(): void {
    this.files.add(this.entry);
    for (const file of this.files) for (const header of file.headers.values()) this.files.add(header);
    for (const { failure } of this.files) if (failure) throw failure;
  }

  resolveTypes(specifier: string, importer: SourceFile): SourceFile | undefined {
    const { resolver, tree } = this.preprocessor;
    const path = resolver.findTypes(specifier, importer.path, this.paths);
    return path && !path.endsWith('.json') ? tree.load(path) : undefined;
  }

  /** The files with `declare global` or `declare module` that a file's imports lead to, itself included. */
  augmentersOf(...paths: string[]): SourceFile[] {
    const { tree, graph } = this.preprocessor;
    const closure = graph.closure(paths);
    for (const { reads } of closure.values()) for (const path of reads) this.paths.add(path);
    return [...closure].flatMap(([path, { augments }]) => (augments ? tree.load(path) : []));
  }

  constant(name: string): Constant | undefined {
    if (name === 'KBUILD_MODNAME') return this.job.modname;
    if (name.startsWith('CONFIG_')) this.#config.add(name);
    return this.preprocessor.ambient(name) ?? this.preprocessor.options.defines.get(name);
  }

  warn(diagnostic: Diagnostic): void {
    this.warnings.push(diagnostic);
  }

  reads(): Reads {
    for (const { reads, configNames } of this.files) {
      for (const path of reads) this.paths.add(path);
      for (const name of configNames) this.#config.add(name);
    }
    return { files: [...this.paths], config: [...this.#config] };
  }
}
