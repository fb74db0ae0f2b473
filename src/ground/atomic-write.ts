import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fail } from './diagnostic.ts';
import { isAbsence, isSystemError, systemReason } from './system-error.ts';
import { encodeText } from './text.ts';

/** Matches the name of a temporary file that a killed process left behind. */
export const TEMPORARY_NAME = /^\.tmp_\d+_.*\.tkbuild$/;

/** Writes to a temporary name and renames it, so that no reader and no kill ever sees half a file. */
export function writeAtomically(path: string, content: string | Uint8Array, mode?: number): void {
  const bytes = typeof content === 'string' ? encodeText(content) : content;
  const start = path.lastIndexOf('/') + 1;
  const temporary = `${path.slice(0, start)}.tmp_${process.pid}_${path.slice(start, start + 64)}.tkbuild`;
  try {
    try {
      writeFileSync(temporary, bytes, { mode });
    } catch (thrown) {
      if (!isAbsence(thrown)) throw thrown;
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(temporary, bytes, { mode });
    }
    renameSync(temporary, path);
  } catch (thrown) {
    if (!isSystemError(thrown)) throw thrown;
    if (thrown.syscall === 'write' || thrown.syscall === 'rename') rmSync(temporary, { force: true });
    fail(`cannot write: ${systemReason(thrown)}`, { location: { file: path } });
  }
}

/** Leaves a file that already has this content untouched, time stamp and all. Returns whether it wrote. */
export function writeIfChanged(path: string, content: string | Uint8Array, mode?: number): boolean {
  const bytes = typeof content === 'string' ? encodeText(content) : content;
  try {
    if (readFileSync(path).equals(bytes)) return false;
  } catch {
    // Whatever stopped the read will stop the write too, or does not matter.
  }
  writeAtomically(path, bytes, mode);
  return true;
}
