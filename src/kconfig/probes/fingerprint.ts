// A digest of all that a command's answer can depend on: its text, its environment, and the programs and files that
// it names, followed through the scripts among them. It errs on the side of too much: every word counts as a name.
import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Variables } from '../tree.ts';
import { namesIn, SearchPath } from './search-path.ts';

/** Larger files are judged by their size and times alone, and are not followed. */
const MAX_READ_BYTES = 16 << 10;

/** These differ from run to run, so they count only for a command that mentions them. */
const INCIDENTAL_VARIABLE = /^(_|OLDPWD|PWD|SHLVL|MAKEFLAGS|MFLAGS|MAKELEVEL|KCONFIG_\w+|HYPERFINE_\w+)$/;

/** Their answers depend on the clock, on chance, or on libraries that the command does not name. */
const UNPREDICTABLE =
  /(^|[\s;&|(`/])(date|git|hostname|node|perl|pkg-config|python[\d.]*|u?random|\$RANDOM)(?=$|[\s;&|)`])/;

/** A compiler's headers and libraries are named by no command, but installing one changes the package database. */
const PACKAGE_DATABASES = [
  '/var/lib/dpkg/status',
  '/var/lib/rpm/rpmdb.sqlite',
  '/var/lib/pacman/local',
  '/lib/apk/db/installed',
];

/** What a file is like now, and the files that it names in turn. */
interface Stamp {
  state: string;
  names: string[];
}

export class Fingerprints {
  private readonly searchPath: SearchPath;
  private readonly surroundings: string;
  private readonly stamps = new Map<string, Stamp | undefined>();
  private readonly listings = new Map<string, Set<string>>();
  private readonly meanings = new Map<string, string[]>();

  constructor(
    private readonly directory: string,
    private readonly environment: Variables,
  ) {
    this.searchPath = new SearchPath(environment.PATH ?? '/usr/bin:/bin', directory);
    const variables = Object.entries(environment).filter(([name]) => !INCIDENTAL_VARIABLE.test(name));
    this.surroundings = digest(directory, ...variables.sort().map(String), ...this.statesOf(PACKAGE_DATABASES));
  }

  /** Undefined for a command whose answer must not be remembered. */
  of(command: string): string | undefined {
    if (UNPREDICTABLE.test(command)) return undefined;
    const text = this.withVariables(command);
    const paths = new Set(wordsOf(text).flatMap((word) => this.pathsMeantBy(word)));
    for (const path of paths) for (const named of this.stamp(path)?.names ?? []) paths.add(named);
    return digest(this.surroundings, command, text, ...this.statesOf([...paths]));
  }

  private withVariables(text: string): string {
    const { environment } = this;
    return text.replace(/\$\{?(\w+)\}?/g, (_, name) => (Object.hasOwn(environment, name) && environment[name]) || '');
  }

  /** The word as a path and as a program; and for a compiler, the assembler and the linker that it runs. */
  private pathsMeantBy(word: string): string[] {
    return remembered(this.meanings, word, () => {
      const prefix = /([^/]*?)(gcc|cc|clang)(-[\d.]+)?$/.exec(word)?.[1];
      const programs = prefix === undefined ? [word] : [word, 'as', 'ld', `${prefix}as`, `${prefix}ld`];
      const mayBePath = word.includes('/') || this.listing(this.directory).has(word);
      return [
        ...(mayBePath ? [resolve(this.directory, word)] : []),
        ...programs.flatMap((name) => this.searchPath.find(name)),
      ];
    });
  }

  private statesOf(paths: readonly string[]): string[] {
    return paths.flatMap((path) => this.stamp(path)?.state ?? []);
  }

  private listing(directory: string): Set<string> {
    return remembered(this.listings, directory, () => new Set(namesIn(directory)));
  }

  private stamp(path: string): Stamp | undefined {
    return remembered(this.stamps, path, () => {
      try {
        return this.takeStamp(path);
      } catch (thrown) {
        // Many words are not paths at all. What we cannot look at, the command cannot either.
        if (thrown instanceof Error && 'code' in thrown) return undefined;
        throw thrown;
      }
    });
  }

  private takeStamp(path: string): Stamp | undefined {
    const stats = statSync(path, { throwIfNoEntry: false });
    // The probes' own directory changes with every run.
    if (stats?.isDirectory() && path !== this.directory)
      return { state: digest(path, [...this.listing(path)].join('/')), names: [] };
    if (!stats?.isFile()) return undefined;
    const identity = [path, stats.ino, stats.mode, stats.size, stats.mtimeMs, stats.ctimeMs].join();
    if (stats.size > MAX_READ_BYTES) return { state: identity, names: [] };
    const content = readFileSync(path, 'utf8');
    const isScript = content.startsWith('#!') || path.endsWith('.sh');
    const script = isScript ? this.withVariables(content.replace(/^[ \t]*#(?!!).*/gm, '')) : '';
    // A script may find its neighbours through `dirname $0`.
    const neighbour = (name: string) => (this.listing(dirname(path)).has(name) ? [join(dirname(path), name)] : []);
    const names = wordsOf(script).flatMap((word) => [...this.pathsMeantBy(word), ...neighbour(basename(word))]);
    return { state: digest(identity, content, script), names };
  }
}

/** Whatever might be a name: each word but an option, and each quoted path, blanks and all. */
function wordsOf(text: string): string[] {
  const quoted = text.match(/(?<=")[^"\n]*\/[^"\n]*(?=")|(?<=')[^'\n]*\/[^'\n]*(?=')/g) ?? [];
  const words = text.split(/[\s"'`;&|<>(){}[\]=,*?@\\]+(?:-[BIL])?/);
  return [...new Set([...quoted, ...words])].filter((word) => word !== '' && !word.startsWith('-'));
}

function remembered<T>(answers: Map<string, T>, key: string, work: () => T): T {
  if (!answers.has(key)) answers.set(key, work());
  return answers.get(key) as T;
}

function digest(...parts: string[]): string {
  return createHash('sha256').update(parts.join('\0')).digest('base64url').slice(0, 32);
}
