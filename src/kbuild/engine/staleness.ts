// Whether a step must run, and why. The decision and the words of --explain are one and the same.
import { type Observation, type Step, type StepRecord, signatureOf } from './step.ts';

const MOST_NAMES_SHOWN = 5;

export interface Observer {
  /** The version that a step would see now. */
  current(kind: Observation[0], name: string): string;
  displayPath(path: string): string;
}

/** Completes "due to", as in Linux's V=2. Undefined if the step's record still holds. */
export function reasonToRun(step: Step, record: StepRecord | undefined, observer: Observer): string | undefined {
  const isMissing = (path: string): boolean => observer.current('file', path) === 'absent';
  if (!record) return step.outputs.some(isMissing) ? ' target missing' : ' no record of an earlier build';

  const spoilt = changes(record.outputs, observer);
  if (spoilt.length > 0) return spoilt.some(([, path]) => isMissing(path)) ? ' target missing' : ' target modified';
  if (signatureOf(step) !== record.signature) return ' command line change';
  if (step.inputs.some((path, i) => record.inputs[i]?.[1] !== path)) return ' a change in the list of prerequisites';

  const changed = changes(record.inputs, observer);
  if (changed.length === 0) return record.volatile ?? step.otherReason?.();
  const names = [...new Set(changed.map((observation) => describe(observation, observer)))];
  const more = names.length - MOST_NAMES_SHOWN;
  return `: ${names.slice(0, MOST_NAMES_SHOWN).join(' ')}${more > 0 ? ` and ${more} more` : ''}`;
}

export function changes(observations: readonly Observation[], observer: Observer): Observation[] {
  return observations.filter((seen) => observer.current(seen[0], seen[1]) !== seen[2]);
}

function describe([kind, name, before]: Observation, observer: Observer): string {
  const now = observer.current(kind, name);
  if (kind === 'config' || kind === 'variable') return `${name} (${before} -> ${now})`;
  const path = observer.displayPath(name);
  return before === 'absent' ? `${path} (new)` : now === 'absent' ? `${path} (deleted)` : path;
}
