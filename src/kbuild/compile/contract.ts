// What the build hands to the compiler and the linker, and what it gets back.
import type { Diagnostic, Location } from '../../ground/diagnostic.ts';

/** Every Kconfig symbol, by its full name (`CONFIG_X`), with the value that TypeScript code sees. */
export type ConfigValues = Readonly<Record<string, boolean | number | string>>;

/** The compiler reads only through this, so that the engine knows which version of each file a step saw. */
export interface Disk {
  /**
   * The bytes at an absolute path, or undefined if no file is there. The answer holds for the whole build. `dir/` lists
   * a directory, and `path/.` gives the real path.
   */
  read(path: string): Uint8Array | undefined;
}

export interface CompilerSetup {
  disk: Disk;
  config: ConfigValues;
  /** The top of the sources being built: the kernel's tree, or `M=`. Outputs name files relative to it. */
  sourceRoot: string;
  /** Where its outputs go. A relative import that is not under one root is looked for under the other. */
  outputRoot: string;
  /** The kernel's build directory: it holds include/generated/ and the installed headers. */
  kernelBuild: string;
  /** Whether this is an `M=` build, which compiles against the installed headers and not the kernel's sources. */
  external: boolean;
}

export interface CompileJob {
  /** The absolute path of the `.ts` file. */
  source: string;
  modname: string;
  isModule: boolean;
  /** The compiler's arguments, one word each. A relative `-I` is relative to `outputRoot`, as for a recipe. */
  flags: readonly string[];
}

/** What a step depended on. Its result holds until one of these changes. */
export interface Reads {
  /** Absolute paths asked of the disk, those that were absent included. */
  files: string[];
  /** The `CONFIG_` names mentioned. */
  config: string[];
}

export interface StepResult {
  diagnostics: Diagnostic[];
  reads: Reads;
}

export interface CompileResult extends StepResult {
  /** The `.o` file, unless there were errors. */
  object?: Uint8Array;
}

/** A place in the sources, with the file relative to `sourceRoot`. */
export type SourceLine = Pick<Required<Location>, 'file' | 'line'>;
