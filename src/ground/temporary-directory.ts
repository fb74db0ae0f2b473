import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fail } from './diagnostic.ts';
import { isSystemError, systemReason } from './system-error.ts';

/** A new, empty directory, which the caller removes. */
export function makeTemporaryDirectory(): string {
  try {
    return mkdtempSync(join(tmpdir(), 'tkbuild-'));
  } catch (thrown) {
    if (!isSystemError(thrown)) throw thrown;
    fail(`cannot make a temporary directory in ${tmpdir()}: ${systemReason(thrown)}`, {
      fix: 'set TMPDIR to a directory that you can write to',
    });
  }
}
