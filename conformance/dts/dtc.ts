// cpp and dtc, run as Linux's build runs them, beside our own compiler.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { DiagnosticError } from '../../src/ground/diagnostic.ts';
import { compileDeviceTree } from '../../src/kbuild/dtc/compile.ts';

export interface Job {
  path: string;
  includePath?: string[];
  hasSymbols?: boolean;
}

/** Undefined if they refuse the source. */
export function theirBlob({ path, includePath = [], hasSymbols }: Job): Buffer | undefined {
  const maxBuffer = 1 << 28;
  const flags = [
    '-nostdinc',
    '-undef',
    '-D__DTS__',
    '-x',
    'assembler-with-cpp',
    ...includePath.map((one) => `-I${one}`),
  ];
  const cpp = spawnSync('cpp', [...flags, path], { maxBuffer });
  const directories = [dirname(path), ...includePath].flatMap((one) => ['-i', one]);
  const dtc = spawnSync('dtc', ['-q', '-O', 'dtb', '-b', '0', ...directories, ...(hasSymbols ? ['-@'] : []), '-'], {
    input: cpp.stdout,
    maxBuffer,
  });
  if (cpp.error || dtc.error) throw new Error('this needs the Debian packages cpp and device-tree-compiler');
  return cpp.status === 0 && dtc.status === 0 ? dtc.stdout : undefined;
}

/** Or why we refuse it. */
export function ourBlob({ path, includePath = [], hasSymbols }: Job): Buffer | string {
  try {
    return compileDeviceTree(path, { includePath, hasSymbols, read }).blob;
  } catch (thrown) {
    if (thrown instanceof DiagnosticError) return thrown.message;
    throw thrown;
  }
}

/** Nothing if both write the same bytes, or both refuse. */
export function disagreement(job: Job, theirs: Buffer | undefined = theirBlob(job)): string[] {
  const ours = ourBlob(job);
  if (typeof ours === 'string') return theirs ? [`only we refuse it: ${ours}`] : [];
  if (!theirs) return [`${job.path}: only dtc refuses it`];
  return ours.equals(theirs) ? [] : [`${job.path}: the blobs differ`];
}

function read(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}
