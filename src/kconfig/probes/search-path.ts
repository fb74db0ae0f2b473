import { readdirSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

/** The directories of `PATH`, each listed once. */
export class SearchPath {
  private readonly directories: { path: string; names: Set<string> }[];

  constructor(path: string, workingDirectory: string) {
    const paths = new Set(path.split(delimiter).map((directory) => resolve(workingDirectory, directory)));
    this.directories = [...paths].map((directory) => ({ path: directory, names: new Set(namesIn(directory)) }));
  }

  /** Every program of this name, and not only the first: a wrapper such as ccache goes on to the next. */
  find(name: string): string[] {
    return this.directories.filter(({ names }) => names.has(name)).map(({ path }) => join(path, name));
  }
}

/** A directory that is missing or cannot be read has no names. */
export function namesIn(directory: string): string[] {
  try {
    return readdirSync(directory);
  } catch {
    return [];
  }
}
