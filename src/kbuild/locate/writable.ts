import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { fail } from '../../ground/diagnostic.ts';
import { displayPath } from '../../ground/format-diagnostic.ts';
import { isSystemError, systemReason } from '../../ground/system-error.ts';

/** Fails unless the directory can be written in, or made. `variable` is the one with which the user names another. */
export function requireWritable(directory: string, variable: string): void {
  const existing = nearestExisting(directory);
  const reason = statSync(existing).isDirectory() ? refusalToWrite(existing) : `${displayPath(existing)} is a file`;
  if (reason === undefined) return;
  fail(`cannot ${existing === directory ? 'write in' : 'create'} ${displayPath(directory)}: ${reason}`, {
    fix: `name a directory that you can write to with ${variable}=DIR`,
  });
}

export function nearestExisting(path: string): string {
  return existsSync(path) ? path : nearestExisting(dirname(path));
}

function refusalToWrite(directory: string): string | undefined {
  try {
    accessSync(directory, constants.W_OK | constants.X_OK);
    return undefined;
  } catch (thrown) {
    if (!isSystemError(thrown)) throw thrown;
    return systemReason(thrown);
  }
}
