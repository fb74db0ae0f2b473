import { resolve } from 'node:path';
import type { Diagnostic, Note } from '../../ground/diagnostic.ts';
import type { ConfigValues, Disk, SourceLine } from '../compile/contract.ts';

export interface ModpostOptions {
  disk: Disk;
  /** What the files in the facts are relative to. */
  sourceRoot: string;
  config: ConfigValues;
  release: string;
  /** In an `M=` build: the absolute path of the kernel's Module.symvers. Otherwise vmlinux is among the images. */
  kernelSymvers?: string;
  /** KBUILD_EXTRA_SYMBOLS, absolute. */
  extraSymvers?: readonly string[];
  /** KBUILD_MODPOST_WARN: an undefined symbol is only a warning. */
  warnOnly?: boolean;
  /** W=1. */
  extraWarnings?: boolean;
}

/** A message in modpost's format. Its place in the sources goes in a note, so that the first line stays Linux's. */
export function complaint(
  severity: Diagnostic['severity'],
  message: string,
  details?: Pick<Diagnostic, 'notes' | 'fix'>,
): Diagnostic {
  return { severity, tool: 'modpost', message, ...details };
}

export function noteAt(at: SourceLine | undefined, message: string, { sourceRoot }: ModpostOptions): Note[] {
  return at ? [{ message, location: { file: resolve(sourceRoot, at.file), line: at.line } }] : [];
}
