// abidiff: what changed between the exports of two builds, and whether a module built for the old would load on the new.
import { join } from 'node:path';
import { formatCrc, isEarlierCrcOf } from '../../formats/type-description.ts';
import { explainDifference } from '../../formats/type-difference.ts';
import { fail } from '../../ground/diagnostic.ts';
import { displayPath } from '../../ground/format-diagnostic.ts';
import { readTextBytes } from '../../ground/text.ts';
import { imageFile } from '../modpost/facts.ts';
import { type DumpedSymbol, readSymbolDump } from '../modpost/symbol-dump.ts';

interface AbiReport {
  /** For stdout. The last is a summary. */
  lines: string[];
  /** How many symbols changed in a way that refuses a module which uses them. */
  breaks: number;
}

interface Change {
  isBreak: boolean;
  text: string;
}

/** Each directory is a kernel's build directory, or the output of an `M=` build. */
export function abidiff(oldDirectory: string, newDirectory: string): AbiReport {
  const before = exportsIn(oldDirectory);
  const after = exportsIn(newDirectory);
  const changed = [...new Set([...before.keys(), ...after.keys()])]
    .sort()
    .map((name) => changesTo(name, before.get(name), after.get(name)))
    .filter((changes) => changes.length > 0);
  const breaks = changed.filter((changes) => changes.some(({ isBreak }) => isBreak)).length;
  const all = changed.flat();
  const lines = [
    ...all.filter(({ isBreak }) => isBreak).map(({ text }) => `break: ${text}`),
    ...all.filter(({ isBreak }) => !isBreak).map(({ text }) => `ok:    ${text}`),
    `${before.size} ${before.size === 1 ? 'symbol' : 'symbols'} before, ${after.size} after: ${breaks} broken, ${changed.length - breaks} changed compatibly`,
  ];
  return { lines, breaks };
}

function exportsIn(directory: string): Map<string, DumpedSymbol> {
  const symbols = readSymbolDump({ read: readTextBytes }, join(directory, 'Module.symvers'));
  if (!symbols) {
    fail(`${displayPath(directory)} has no Module.symvers`, {
      fix: 'name a directory where a kernel or modules were built',
    });
  }
  return new Map(symbols.map((symbol) => [symbol.name, symbol]));
}

function changesTo(name: string, old: DumpedSymbol | undefined, now: DumpedSymbol | undefined): Change[] {
  const changes: Change[] = [];
  const note = (isBreak: boolean, text: string) => changes.push({ isBreak, text: `${name}: ${text}` });
  if (old && !now) note(true, `removed from ${imageFile(old.module)}`);
  if (now && !old) note(false, `added to ${imageFile(now.module)}`);
  if (!old || !now) return changes;

  changes.push(...typeChanges(old, now).map((text) => ({ isBreak: true, text })));
  if (old.gplOnly !== now.gplOnly) note(now.gplOnly, now.gplOnly ? 'became GPL-only' : 'is no longer GPL-only');
  if (old.namespace !== now.namespace) {
    note(
      now.namespace !== '',
      now.namespace ? `moved into namespace ${now.namespace}` : `left namespace ${old.namespace}`,
    );
  }
  if (old.module !== now.module) note(false, `moved from ${imageFile(old.module)} to ${imageFile(now.module)}`);
  return changes;
}

function typeChanges(old: DumpedSymbol, now: DumpedSymbol): string[] {
  const haveCrcs = old.crc !== 0 && now.crc !== 0;
  if (haveCrcs && old.crc === now.crc) return [];
  const [before, after] = [old.description(), now.description()];
  if (before && isEarlierCrcOf(before.crc, before, after)) return [];
  if (before && after) return explainDifference(old.name, before, after);
  if (haveCrcs) return [`${old.name}: CRC changed from ${formatCrc(old.crc)} to ${formatCrc(now.crc)}`];
  fail(
    `cannot compare '${old.name}': a build without CONFIG_MODVERSIONS has no CRCs, and a Module.symtypes is missing`,
    {
      fix: 'keep Module.symtypes beside each Module.symvers',
    },
  );
}
