// Records as they are stored. Many steps see the same headers, so they refer to their observations by number.
import type { KnownFile } from './snapshot.ts';
import type { Observation, StepRecord } from './step.ts';

export interface RecordTable {
  steps: Map<string, StepRecord>;
  files: Map<string, KnownFile>;
}

export interface PackedTable {
  observations: Observation[];
  /** For each observation of a file, the stamp that vouches for it, if one does. */
  stamps: (KnownFile[0] | 0)[];
  steps: [name: string, inputs: number[], outputs: number[], rest: Omit<StepRecord, 'inputs' | 'outputs'>][];
}

export function unpack({ observations = [], stamps = [], steps = [] }: Partial<PackedTable> = {}): RecordTable {
  const table: RecordTable = { steps: new Map(), files: new Map() };
  const observation = (index: number): Observation => observations[index] as Observation;
  for (const [name, inputs, outputs, rest] of steps) {
    table.steps.set(name, { inputs: inputs.map(observation), outputs: outputs.map(observation), ...rest });
  }
  stamps.forEach((stamp, index) => {
    if (stamp) table.files.set(observation(index)[1], [stamp, observation(index)[2]]);
  });
  return table;
}

/** It keeps the stamps of the files that the steps saw, and of `moreFiles`. */
export function pack(
  steps: Iterable<[string, StepRecord]>,
  knownFile: (path: string) => KnownFile | undefined,
  moreFiles: readonly string[] = [],
): PackedTable {
  const packed: PackedTable = { observations: [], stamps: [], steps: [] };
  const numbersByName = new Map<string, number[]>();

  function numberOf(observation: Observation): number {
    const [kind, name, version] = observation;
    let numbers = numbersByName.get(name);
    if (!numbers) {
      numbers = [];
      numbersByName.set(name, numbers);
    }
    for (const number of numbers) {
      const other = packed.observations[number] as Observation;
      if (other[0] === kind && other[2] === version) return number;
    }
    const known = kind === 'file' ? knownFile(name) : undefined;
    packed.stamps.push(known?.[1] === version ? known[0] : 0);
    numbers.push(packed.observations.length);
    return packed.observations.push(observation) - 1;
  }

  for (const [name, { inputs, outputs, ...rest }] of steps) {
    packed.steps.push([name, inputs.map(numberOf), outputs.map(numberOf), rest]);
  }
  for (const path of moreFiles) {
    const known = knownFile(path);
    if (known) numberOf(['file', path, known[1]]);
  }
  return packed;
}
