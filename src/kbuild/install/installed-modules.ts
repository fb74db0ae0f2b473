// Finds and reads the modules under lib/modules/<release>.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { FormatError } from '../../formats/format-error.ts';
import { MAX_MODULE_BYTES, type ModuleFile, readModuleFile } from '../../formats/module-file.ts';

/** Paths relative to `directory`, sorted. Links to directories, such as `build`, are not followed. */
export function findModules(directory: string, below = ''): string[] {
  return readdirSync(join(directory, below), { withFileTypes: true })
    .flatMap((entry) => {
      const path = join(below, entry.name);
      if (entry.isDirectory()) return findModules(directory, path);
      return /\.ko(\.gz)?$/.test(entry.name) && (entry.isFile() || entry.isSymbolicLink()) ? [path] : [];
    })
    .sort();
}

/** Throws a FormatError if it is not a whole module of ours. */
export function readInstalledModule(path: string): ModuleFile {
  const bytes = readFileSync(path);
  return readModuleFile(path.endsWith('.gz') ? decompress(bytes) : bytes);
}

function decompress(bytes: Uint8Array): Uint8Array {
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_MODULE_BYTES });
  } catch (thrown) {
    throw new FormatError(`it cannot be decompressed: ${(thrown as Error).message}`);
  }
}
