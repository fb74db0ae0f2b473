// The quick way to do nothing. A build that leaves everything up to date writes down all that it looked at; if the
// same request finds all of it unchanged, there is no need to load the records, the plan or any tool.
import { join } from 'node:path';
import type { Diagnostic } from '../../ground/diagnostic.ts';
import type { Reads } from '../make/reads.ts';
import { loadStateFile, STATE_DIRECTORY, saveStateFile } from './state-file.ts';
import { type Sighting, type Storage, sameSighting } from './storage.ts';

/** All that a build learnt from the world. */
export interface Footprint {
  sightings: [path: string, sighting: Sighting][];
  /** The environment, and what the makefiles asked of the shell and of directory listings. */
  questions: Pick<Reads, 'environment' | 'queries'>;
}

export interface Seal extends Footprint {
  /** All that the command line put into the build. */
  request: string;
  /** What the build says even when it does nothing. */
  lines: string[];
  warnings: Diagnostic[];
}

export function saveSeal(storage: Storage, outputRoot: string, seal: Seal): void {
  saveStateFile(storage, sealPath(outputRoot), seal);
}

export function loadSeal(storage: Storage, outputRoot: string): Seal | undefined {
  return loadStateFile<Seal>(storage, sealPath(outputRoot));
}

export function filesAreUnchanged(storage: Storage, { sightings }: Footprint): boolean {
  return sightings.every((seen) => sameSighting(seen[1], storage.stat(seen[0])));
}

function sealPath(outputRoot: string): string {
  return join(outputRoot, STATE_DIRECTORY, 'seal');
}
