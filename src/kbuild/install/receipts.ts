// Which external build installed each module of a release. Nothing else says that a module which has been renamed or
// dropped is ours to remove.
import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { writeIfChanged } from '../../ground/atomic-write.ts';
import { checkedJson, readCheckedJson } from '../../ground/checked-json.ts';
import { checksum } from '../../ground/checksum.ts';
import { diagnosticsOf } from '../../ground/system-error.ts';
import { STATE_DIRECTORY } from '../engine/state-file.ts';
import type { ReleaseDirectory } from './sandbox.ts';

const FILE_NAME = '.tkbuild-receipts.json';
const VERSION = 1;

/** Both paths are relative to the release's directory, so that a project can move with its sandbox. */
type Receipt = [module: string, sourceRoot: string, checksum: number];

export class Receipts {
  readonly #receipts: Receipt[];

  constructor(
    private readonly release: ReleaseDirectory,
    private readonly sourceRoot: string,
    private readonly outputRoot: string,
  ) {
    this.#receipts = readCheckedJson<Receipt[]>(release.file(FILE_NAME), VERSION) ?? [];
  }

  /** The modules that these sources installed, and that nobody has replaced since. */
  own(): string[] {
    // Sources that have moved bring along a note of where they stood.
    const former = readCheckedJson<string>(this.#notePath, VERSION);
    const roots = [this.sourceRoot, former && !existsSync(former) ? former : undefined];
    return this.#receipts
      .filter(([module, from, sum]) => roots.includes(resolve(this.release.path, from)) && this.#sumOf(module) === sum)
      .map(([module]) => module);
  }

  /** Records that these modules come from these sources, and forgets those that are gone. */
  save(modules: readonly string[]): void {
    const { release } = this;
    const from = relative(release.path, this.sourceRoot);
    const others = this.#receipts.filter(
      ([module]) => !modules.includes(module) && existsSync(join(release.path, module)),
    );
    const receipts = [...others, ...modules.map((module) => [module, from, this.#sumOf(module)])];
    writeIfChanged(release.file(FILE_NAME), checkedJson(VERSION, receipts.sort()));
    try {
      writeIfChanged(this.#notePath, checkedJson(VERSION, this.sourceRoot));
    } catch (thrown) {
      // Installing needs no leave to write among the outputs. A bug of ours is rethrown.
      diagnosticsOf(thrown);
    }
  }

  get #notePath(): string {
    return join(this.outputRoot, STATE_DIRECTORY, 'installed-from.json');
  }

  #sumOf(module: string): number | undefined {
    const path = join(this.release.path, module);
    return existsSync(path) && lstatSync(path).isFile() ? checksum(readFileSync(path)) : undefined;
  }
}
