// The answers of earlier runs, by fingerprint. Losing the file costs only time, so nothing here ever fails.
import { join } from 'node:path';
import { writeAtomically } from '../../ground/atomic-write.ts';
import { checkedJson, readCheckedJson } from '../../ground/checked-json.ts';
import { diagnosticsOf } from '../../ground/system-error.ts';
import type { Variables } from '../tree.ts';
import { Fingerprints } from './fingerprint.ts';

export const PROBE_CACHE_NAME = '.kconfig-probes.json';

const VERSION = 2;
const MAX_ANSWERS = 2000;

/** The place of one command's answer, as things stand before it runs. */
export interface Slot {
  answer: string | undefined;
  remember(answer: string): void;
}

export class ProbeCache {
  private readonly path: string;
  private readonly answers: Map<string, string>;
  private readonly fingerprints: Fingerprints;
  private hasNews = false;

  constructor(directory: string, environment: Variables) {
    this.path = join(directory, PROBE_CACHE_NAME);
    this.answers = new Map(readCheckedJson<[string, string][]>(this.path, VERSION));
    this.fingerprints = new Fingerprints(directory, environment);
  }

  /** Undefined for a command whose answer must not be remembered. */
  slotFor(command: string): Slot | undefined {
    const fingerprint = this.fingerprints.of(command);
    if (fingerprint === undefined) return undefined;
    return {
      answer: this.answers.get(fingerprint),
      remember: (answer) => {
        this.answers.set(fingerprint, answer);
        this.hasNews = true;
      },
    };
  }

  save(): void {
    if (!this.hasNews) return;
    try {
      writeAtomically(this.path, checkedJson(VERSION, [...this.answers].slice(-MAX_ANSWERS)));
    } catch (thrown) {
      // A read-only directory is no error; a bug of ours is rethrown.
      diagnosticsOf(thrown);
    }
  }
}
