// The answers of earlier runs, by fingerprint. Losing the file costs only time, so nothing here ever fails.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../ground/atomic-write.ts';
import { diagnosticsOf } from '../../ground/system-error.ts';
import type { Variables } from '../tree.ts';
import { Fingerprints } from './fingerprint.ts';

export const PROBE_CACHE_NAME = '.kconfig-probes.json';

const VERSION = 1;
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
    this.answers = readAnswers(this.path);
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
      const answers = Object.fromEntries([...this.answers].slice(-MAX_ANSWERS));
      writeAtomically(this.path, JSON.stringify({ version: VERSION, answers }));
    } catch (thrown) {
      // A read-only directory is no error; a bug of ours is rethrown.
      diagnosticsOf(thrown);
    }
  }
}

function readAnswers(path: string): Map<string, string> {
  try {
    const { version, answers } = JSON.parse(readFileSync(path, 'utf8'));
    const entries = version === VERSION ? Object.entries<string>(answers) : [];
    return new Map(entries.filter(([, answer]) => typeof answer === 'string'));
  } catch {
    return new Map();
  }
}
