// A digest of all that a command's answer can depend on: its text, its environment, and the programs and files that
// it names, followed through the scripts among them. It errs on the side of too much: every word counts as a name.
import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type { Variables } from '../tree.ts';
import { namesIn, SearchPath } from './search-path.ts';

/** Smaller files are judged by their content, and larger ones by their size and times. */
const MAX_READ_BYTES = 256 << 10;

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

/** What a file is like now, and what it names in turn. */
interface Stamp {
  state: string;
  names: string[];
}

export class Fingerprints {
  private readonly searchPath: SearchPath;
  private readonly surroundings: string;
  private readonly stamps = new Map<string, Stamp>();

  constructor(
    private readonly directory: string,
    private readonly environment: Variables,
  ) {
    this.searchPath = new SearchPath(environment.PATH ?? '/usr/bin:/bin', directory);
    const variables = Object.entries(environment).filter(([name]) => !INCIDENTAL_VARIABLE.test(name));
    this.surroundings = digest([directory, variables.sort(), PACKAGE_DATABASES.map((path) => this.stamp(path).state)]);
  }

  /** Undefined for a command whose answer must not be remembered. */
  of(command: string): string | undefined {
    if (UNPREDICTABLE.test(command)) return undefined;
    const text = this.withVariables(command);
    const paths = new Set(this.pathsNamedBy(text));
    for (const path of paths) for (const named of this.stamp(path).names) paths.add(named);
    const states = [...paths].map((path) => [path, this.stamp(path).state]).filter(([, state]) => state);
    return digest([this.surroundings, command, text, states]);
  }

  private withVariables(text: string): string {
    return text.replace(
      /\$\{?(\w+)\}?/g,
      (_, name) => (Object.hasOwn(this.environment, name) && this.environment[name]) || '',
    );
  }

  private pathsNamedBy(text: string, scriptDirectory?: string): string[] {
    const quoted = [...text.matchAll(/"([^"\n]*\/[^"\n]*)"|'([^'\n]*\/[^'\n]*)'/g)].map(
      (match) => match[1] ?? match[2] ?? '',
    );
    const words = new Set([...quoted, ...text.split(/[\s"'`;&|<>(){}[\]=,*?@\\]+/)]);
    return [...words].flatMap((word) => {
      const name = word.replace(/^-[BIL]/, '');
      if (name === '' || name.startsWith('-')) return [];
      const compilerPrefix = /^(.*?)(gcc|cc|clang)(-[\d.]+)?$/.exec(basename(name))?.[1];
      const helpers = compilerPrefix === undefined ? [] : ['as', 'ld', `${compilerPrefix}as`, `${compilerPrefix}ld`];
      const programs = [name, ...helpers].flatMap((program) => this.searchPath.find(program));
      const besideScript = scriptDirectory === undefined ? [] : [resolve(scriptDirectory, basename(name))];
      return [resolve(this.directory, name), ...programs, ...besideScript];
    });
  }

  private stamp(path: string): Stamp {
    const stamp = this.stamps.get(path) ?? this.takeStamp(path);
    this.stamps.set(path, stamp);
    return stamp;
  }

  private takeStamp(path: string): Stamp {
    try {
      const stats = statSync(path, { throwIfNoEntry: false });
      // The probes' own directory changes with every run.
      if (stats?.isDirectory() && path !== this.directory) return { state: digest(namesIn(path)), names: [] };
      if (!stats?.isFile()) return { state: '', names: [] };
      const identity = [stats.ino, stats.mode, stats.size, stats.mtimeMs, stats.ctimeMs];
      if (stats.size > MAX_READ_BYTES) return { state: digest(identity), names: [] };
      const content = readFileSync(path, 'latin1');
      const isScript = content.startsWith('#!') || path.endsWith('.sh');
      const script = isScript ? this.withVariables(content.replace(/^\s*#(?!!).*/gm, '')) : '';
      return { state: digest([identity, content, script]), names: this.pathsNamedBy(script, dirname(path)) };
    } catch {
      // Most words are not paths at all. What we cannot look at, the command cannot either.
      return { state: '', names: [] };
    }
  }
}

function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('base64url').slice(0, 32);
}
