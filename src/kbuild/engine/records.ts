// What earlier builds did. A record is a statement that stays true for ever: "this command, seeing these versions of its
// inputs, made these versions of its outputs". It is checked against the disk and never just believed, which is why a
// kill, a full disk or a second build can lose work but cannot make a later build wrong.
//
// Writing all the records of a large build takes as long as recompiling one file. So a build that changed little
// leaves them as they are, and writes the difference beside them.
import { join } from 'node:path';
import { isInside } from '../../ground/paths.ts';
import { type PackedTable, pack, unpack } from './record-table.ts';
import { type KnownFile, Snapshot } from './snapshot.ts';
import { loadStateFile, STATE_DIRECTORY, saveStateFile } from './state-file.ts';
import type { StepRecord } from './step.ts';
import type { Storage } from './storage.ts';

/** The difference may hold this many steps and files, and one more for every two steps of the build. */
const SMALL_DIFFERENCE = 16;

export class Records {
  readonly steps: Map<string, StepRecord>;
  /** Starts out knowing the files that the records vouch for. */
  readonly disk: Snapshot;
  private readonly basePath: string;
  private readonly differencePath: string;
  /** The steps in the file at `basePath`, unless that has been written since it was read. */
  private base?: ReadonlyMap<string, StepRecord>;
  private readonly differingFiles: readonly string[];

  constructor(
    private readonly storage: Storage,
    outputRoot: string,
  ) {
    this.basePath = join(outputRoot, STATE_DIRECTORY, 'records');
    this.differencePath = `${this.basePath}.new`;
    const base = unpack(loadStateFile<PackedTable>(storage, this.basePath));
    const difference = unpack(loadStateFile<PackedTable>(storage, this.differencePath));
    this.base = base.steps.size > 0 ? base.steps : undefined;
    this.steps = new Map(base.steps);
    for (const [name, record] of difference.steps) this.steps.set(name, record);
    for (const [path, known] of difference.files) base.files.set(path, known);
    this.differingFiles = [...difference.files.keys()];
    this.disk = new Snapshot(storage, base.files);
  }

  save(): void {
    const { storage, steps, base } = this;
    const knownFile = (path: string): KnownFile | undefined => this.disk.knownFile(path);
    if (base && [...base.keys()].every((name) => steps.has(name))) {
      const changed = [...steps].filter(([name, record]) => base.get(name) !== record);
      const files = [...new Set([...this.differingFiles, ...this.disk.newlyKnown()])];
      if (changed.length + files.length <= SMALL_DIFFERENCE + steps.size / 2) {
        saveStateFile(storage, this.differencePath, pack(changed, knownFile, files));
        return;
      }
    }
    this.base = undefined;
    storage.remove(this.differencePath);
    saveStateFile(storage, this.basePath, pack(steps, knownFile));
  }
}

/** A file in or below `directory` that some step has not seen as it is now, if there is one. */
export function fileChangedSinceBuild(storage: Storage, outputRoot: string, directory = '/'): string | undefined {
  const { steps, disk } = new Records(storage, outputRoot);
  const inputs = [...steps.values()].flatMap((record) => record.inputs);
  return inputs.find(
    ([kind, path, version]) => kind === 'file' && isInside(path, directory) && disk.version(path) !== version,
  )?.[1];
}
