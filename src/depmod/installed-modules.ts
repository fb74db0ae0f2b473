// Finds and reads the modules under lib/modules/<release>.
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { FormatError } from '../formats/format-error.ts';
import { MAX_MODULE_BYTES, type ModuleFile, readModuleFile } from '../formats/module-file.ts';
import { walk } from '../ground/walk.ts';

const MODULE_NAME = /\.ko(\.(gz|xz|zst))?$/;

/**
 * Paths relative to `directory`. As in kmod, links to directories are followed, and no directory with an `excluded` name,
 * nor `build` or `source`, is searched.
 */
export function findModules(directory: string, excluded: readonly string[] = []): string[] {
  const isSearched = (path: string): boolean => !['build', 'source', ...excluded].includes(basename(path));
  const seen = new Set<string>();
  const below = (top: string): string[] => {
    const real = realpathSync(join(directory, top));
    if (seen.has(real)) return [];
    seen.add(real);
    return walk(real, /(?:)/, isSearched).flatMap((entry) => {
      const path = join(top, entry.path);
      if (entry.dirent.isFile()) return MODULE_NAME.test(path) ? [path] : [];
      if (!entry.dirent.isSymbolicLink()) return [];
      if (MODULE_NAME.test(path)) return [path];
      return isSearched(path) && leadsToDirectory(join(directory, path)) ? below(path) : [];
    });
  };
  return below('');
}

function leadsToDirectory(link: string): boolean {
  return existsSync(link) && statSync(link).isDirectory();
}

/** Throws a FormatError if it is not a whole module of ours. */
export function readInstalledModule(path: string): ModuleFile {
  if (/\.(xz|zst)$/.test(path)) throw new FormatError('of the compressed forms, only .ko.gz can be read');
  const stats = statSync(path);
  if (!stats.isFile()) throw new FormatError('it is not a regular file');
  if (stats.size > MAX_MODULE_BYTES)
    throw new FormatError(`it is larger than the limit of ${MAX_MODULE_BYTES >> 20} MiB`);
  const bytes = readFileSync(path);
  return readModuleFile(path.endsWith('.gz') ? decompress(bytes) : bytes);
}

function decompress(bytes: Uint8Array): Uint8Array {
  try {
    return process.getBuiltinModule('node:zlib').gunzipSync(bytes, { maxOutputLength: MAX_MODULE_BYTES });
  } catch (thrown) {
    throw new FormatError(`it cannot be decompressed: ${(thrown as Error).message}`);
  }
}
