// What earlier builds did. A record is a statement that stays true for ever: "this command, seeing these versions of its
// inputs, made these versions of its outputs". It is checked against the disk and never just believed, which is why a
// kill, a full disk or a second build can lose work but cannot make a later build wrong.

import { join } from 'node:path';
import type { Diagnostic } from '../../ground/diagnostic.ts';
import { type KnownFile, Snapshot } from './snapshot.ts';
import { loadStateFile, STATE_DIRECTORY, saveStateFile } from './state-file.ts';
import type { Storage } from './storage.ts';

/** A file's content, whether a path exists, a CONFIG_ symbol or a variable, as a step saw it. */
export type Observation = readonly [kind: 'file' | 'existence' | 'config' | 'variable', name: string, version: string];

export interface StepRecord {
  signature: string;
  inputs: Observation[];
  outputs: Observation[];
  warnings?: readonly Diagnostic[];
  disposable?: boolean;
  volatile?: string;
}

type Rest = Omit<StepRecord, 'inputs' | 'outputs'>;

/** Many steps see the same headers, so on disk they refer to observations by number. */
interface Saved {
  observations: Observation[];
  /** For each observation of a file, the stamp that vouches for it, if one does. */
  stamps: (KnownFile[0] | 0)[];
  steps: [name: string, inputs: number[], outputs: number[], rest: Rest][];
}

export function loadRecords(
  storage: Storage,
  outputRoot: string,
): { records: Map<string, StepRecord>; disk: Snapshot } {
  const { observations = [], stamps = [], steps = [] } = loadStateFile<Saved>(storage, recordsPath(outputRoot)) ?? {};
  const observation = (index: number): Observation => observations[index] as Observation;
  const records = new Map<string, StepRecord>();
  for (const [name, inputs, outputs, rest] of steps) {
    records.set(name, { inputs: inputs.map(observation), outputs: outputs.map(observation), ...rest });
  }
  const knownFiles = new Map<string, KnownFile>();
  stamps.forEach((stamp, index) => {
    if (stamp) knownFiles.set(observation(index)[1], [stamp, observation(index)[2]]);
  });
  return { records, disk: new Snapshot(storage, knownFiles) };
}

export function saveRecords(
  storage: Storage,
  outputRoot: string,
  records: ReadonlyMap<string, StepRecord>,
  disk: Snapshot,
): void {
  const saved: Saved = { observations: [], stamps: [], steps: [] };
  const numbersByName = new Map<string, number[]>();

  function numberOf(observation: Observation): number {
    const [kind, name, version] = observation;
    let numbers = numbersByName.get(name);
    if (!numbers) {
      numbers = [];
      numbersByName.set(name, numbers);
    }
    for (const number of numbers) {
      const other = saved.observations[number] as Observation;
      if (other[0] === kind && other[2] === version) return number;
    }
    const known = kind === 'file' ? disk.knownFile(name) : undefined;
    saved.stamps.push(known?.[1] === version ? known[0] : 0);
    numbers.push(saved.observations.length);
    return saved.observations.push(observation) - 1;
  }

  for (const [name, { inputs, outputs, ...rest }] of records) {
    saved.steps.push([name, inputs.map(numberOf), outputs.map(numberOf), rest]);
  }
  saveStateFile(storage, recordsPath(outputRoot), saved);
}

/** A file that some step has not seen as it is now, if there is one. */
export function fileChangedSinceBuild(storage: Storage, outputRoot: string): string | undefined {
  const { records, disk } = loadRecords(storage, outputRoot);
  const inputs = [...records.values()].flatMap((record) => record.inputs);
  return inputs.find(([kind, path, version]) => kind === 'file' && disk.version(path) !== version)?.[1];
}

function recordsPath(outputRoot: string): string {
  return join(outputRoot, STATE_DIRECTORY, 'records');
}
