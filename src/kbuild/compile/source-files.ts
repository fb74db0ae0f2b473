import type { Program } from 'oxc-parser';
import type { Diagnostic } from '../../ground/diagnostic.ts';

export interface SourceFile {
  /** Absolute. */
  path: string;
  text: string;
  /** TS-ESTree, without parenthesis nodes. Offsets index `text`. Shared between objects: never change it. */
  program: Program;
}

/** The files that one object can see. Every file touched becomes a dependency of that object. */
export interface SourceFiles {
  /**
   * The file that an import names, parsed. For an npm package it is the declaration file.
   * Undefined if there is none; throws a DiagnosticError if it does not parse.
   */
  resolveTypes(specifier: string, importer: SourceFile): SourceFile | undefined;
  /** The value of an ambient constant (`CONFIG_X`) or of a `-D` for a file's own `declare const`, if it has one. */
  constant(name: string, file?: SourceFile): boolean | number | string | undefined;
  warn(diagnostic: Diagnostic): void;
}
