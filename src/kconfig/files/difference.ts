// What changed between two configurations, as Linux's diffconfig shows it.
import type { Assignment } from './assignments.ts';

/** The values are as they are written. One is missing if that side has no line for the name. */
export interface Change {
  name: string;
  before?: string;
  after?: string;
}

/** The removed, then the changed, then the added, each in alphabetical order. */
export function changesBetween(older: readonly Assignment[], newer: readonly Assignment[]): Change[] {
  const valuesOf = (assignments: readonly Assignment[]) => new Map(assignments.map(({ name, value }) => [name, value]));
  const [before, after] = [valuesOf(older), valuesOf(newer)];
  const group = (change: Change) => (change.after === undefined ? 0 : change.before === undefined ? 2 : 1);
  return [...new Set([...before.keys(), ...after.keys()])]
    .sort()
    .map((name) => ({ name, before: before.get(name), after: after.get(name) }))
    .filter((change) => change.before !== change.after)
    .sort((a, b) => group(a) - group(b));
}

export function formatChanges(changes: readonly Change[]): string {
  const lineOf = ({ name, before, after }: Change) => {
    if (after === undefined) return `-${name} ${before}`;
    return before === undefined ? `+${name} ${after}` : ` ${name} ${before} -> ${after}`;
  };
  return changes.map((change) => `${lineOf(change)}\n`).join('');
}

/** The new values, as a fragment that `merge` takes. */
export function formatAsFragment(changes: readonly Change[], prefix: string): string {
  const lineOf = ({ name, after }: Change) =>
    after === 'n' ? `# ${prefix}${name} is not set\n` : `${prefix}${name}=${after}\n`;
  return changes
    .filter((change) => change.after !== undefined)
    .map(lineOf)
    .join('');
}
