// Whose a file is. tkbuild replaces and removes its own; any other is left, refused or kept aside.
import { constants, copyFileSync, mkdirSync, statSync, utimesSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { type Diagnostic, fail, warning } from '../../ground/diagnostic.ts';
import { isInside } from '../../ground/paths.ts';
import { HEADERS_DIGEST, INSTALLED_HEADERS } from '../compile/kernel-paths.ts';
import { Ledger } from './ledger.ts';
import type { Snapshot } from './snapshot.ts';
import { STATE_DIRECTORY } from './state-file.ts';
import type { Storage } from './storage.ts';

/** An `altered` file was ours until someone changed it. An `unfinished` one is the target of a recipe that was killed. */
export type Standing = 'absent' | 'ours' | 'foreign' | 'altered' | 'unfinished';

/** In the ledger, in place of a version. The second is followed by the version that the file had, if it was foreign. */
const [FOREIGN, UNFINISHED] = ['foreign', 'unfinished'];

const ELF = '\x7fELF';

/** Up to `e_machine`, which is EM_NONE in no file of a C toolchain's. */
const OUR_ELF = `${ELF}\x02\x01\x01${'\0'.repeat(9)}\x01\0\0\0`;

/** How the text files of a build start, for a directory that has lost its state. */
const STARTS: [name: RegExp, start: RegExp][] = [
  [/^modules\.order$/, /^[^/\n].*\.o\n/],
  [/^modules\.builtin$/, /^kernel\/.*\.ko\n/],
  [/^modules\.builtin\.modinfo$/, /^\w+\.\w+=[^\0]*\0/],
  [/^System\.map$/, /^0{16} T /],
  [/^(Module|vmlinux)\.symvers$/, /^0x[\da-f]{8}\t/],
  [/^(Module|vmlinux)\.symtypes$/, /^\{"version":\d+,"nodes":/],
];

/** In the form of release 0.1.0, or of today. */
const HOST_PROGRAM = /^#!\/usr\/bin\/env node\n(import\('data:|.*\b__tkMetaOf\b)/s;

const START_LENGTH = 4096;

/** The headers are written together, and their digest last. */
const INSTALLING_TAKES_MS = 2000;

export class Ownership {
  readonly ledger: Ledger;

  constructor(
    storage: Storage,
    private readonly root: string,
    private readonly disk: Snapshot,
  ) {
    this.ledger = new Ledger(storage, root);
  }

  standing(path: string): Standing {
    const version = this.disk.version(path);
    if (version === 'absent') return 'absent';
    const written = this.ledger.get(path) ?? FOREIGN;
    if (written === FOREIGN || written === `${UNFINISHED} ${version}`) return 'foreign';
    // The ledger may have lost its last lines.
    if (written === version || this.ledger.recorded().get(path) === version) return 'ours';
    return written.startsWith(UNFINISHED) ? 'unfinished' : 'altered';
  }

  /** For a file that the compiler, the linker or modpost writes, which can also be told by its content. */
  isOwnOutput(path: string, isProgram = false): boolean {
    const standing = this.standing(path);
    if (standing === 'ours') return true;
    const start = this.startOf(path);
    if (start === undefined) return false;
    if (OUR_ELF.startsWith(start.slice(0, OUR_ELF.length))) return true;
    if (standing !== 'foreign') return false;
    if (isProgram) return HOST_PROGRAM.test(start);
    // Linux writes no types beside its symbols, and neither does someone who copies another module's here.
    if (path.endsWith('.symvers') && !this.disk.exists(path.replace(/vers$/, 'types'))) return false;
    return STARTS.some(([name, pattern]) => name.test(basename(path)) && pattern.test(start));
  }

  /** For a file below `headers/`. Without any state, the installed ones are those as old as their digest. */
  isInstalledHeader(path: string): boolean {
    const digest = join(this.root, HEADERS_DIGEST);
    if (path === digest || this.standing(path) === 'ours') return true;
    if (this.ledger.get(digest) !== undefined || !this.disk.exists(digest)) return false;
    const isNoYounger = this.disk.modified(path) <= this.disk.modified(digest) + INSTALLING_TAKES_MS;
    return isNoYounger && path.endsWith('.ts') && isInside(path, join(this.root, INSTALLED_HEADERS, 'src'));
  }

  /** Before a step replaces a file that it did not leave so. Throws if it must not, and warns if it keeps a copy. */
  clear(path: string, isProgram: boolean): Diagnostic | undefined {
    if (isInside(path, join(this.root, STATE_DIRECTORY)) || this.isOwnOutput(path, isProgram)) return undefined;
    const start = this.startOf(path);
    if (start === undefined) return undefined;
    if (this.standing(path) !== 'foreign' && !start.startsWith(ELF)) return this.replacing(path, this.keep(path));
    // A build directory has these folders from the start, or is refused.
    if ([INSTALLED_HEADERS, 'include/config'].some((name) => isInside(path, join(this.root, name)))) return undefined;
    return fail('tkbuild did not make this file, and would have to overwrite it', {
      location: { file: path },
      fix: path.endsWith('.symvers')
        ? "remove it; another module's symbols are named with KBUILD_EXTRA_SYMBOLS, where they are"
        : 'move or remove it, or build in another directory',
    });
  }

  replacing(path: string, copy: string): Diagnostic {
    const what =
      this.standing(path) === 'unfinished' ? 'its recipe was interrupted' : 'it was changed after it was made';
    return warning(`this file is made again, because ${what}`, {
      location: { file: path },
      notes: [{ message: 'until the next clean, what it held is here', location: { file: copy } }],
    });
  }

  /** Copies a file into the state directory, and returns the copy's path. */
  keep(path: string): string {
    const name = relative(this.root, path).replaceAll('../', '__/');
    const copy = join(this.root, STATE_DIRECTORY, 'kept', this.disk.version(path), name);
    mkdirSync(dirname(copy), { recursive: true });
    copyWithTimes(path, copy);
    return copy;
  }

  /** Takes these files for ours, as they are now. */
  claim(paths: readonly string[]): void {
    const visible = paths.filter((path) => !isInside(path, join(this.root, STATE_DIRECTORY)));
    if (visible.length > 0) this.ledger.set(visible.map((path) => [path, this.disk.version(path)]));
  }

  /** Until they are claimed, whatever is there counts as half made. Returns a function that takes that back for one. */
  begin(paths: readonly string[]): (path: string) => void {
    const before = new Map(
      paths.map((path) => [path, this.standing(path) === 'ours' ? this.disk.version(path) : FOREIGN]),
    );
    const mark = (path: string): string =>
      before.get(path) === FOREIGN ? `${UNFINISHED} ${this.disk.version(path)}` : UNFINISHED;
    this.ledger.set(paths.map((path) => [path, mark(path)]));
    return (path) => this.ledger.set([[path, before.get(path) ?? FOREIGN]]);
  }

  private startOf(path: string): string | undefined {
    const bytes = this.disk.readStart(path, START_LENGTH);
    return bytes && Buffer.from(bytes).toString('latin1');
  }
}

export function copyWithTimes(from: string, to: string): void {
  const { atimeMs, mtimeMs } = statSync(from);
  copyFileSync(from, to, constants.COPYFILE_FICLONE);
  utimesSync(to, atimeMs / 1000, mtimeMs / 1000);
}
