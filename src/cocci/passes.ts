// Which semantic patches run, in which modes and with what options.
import { dirname } from 'node:path';
import { type Diagnostic, fail, warning } from '../ground/diagnostic.ts';
import { readText } from '../ground/text.ts';
import { type Flags, type Options, parseOptions } from './options.ts';
import { Patcher } from './patcher.ts';
import { parsePatch } from './smpl/parse-patch.ts';
import type { SemanticPatch } from './smpl/semantic-patch.ts';

/** The release of Coccinelle whose SmPL this is, for `// Requires:`. */
const SMPL_VERSION = '1.1.1';

/** In the order in which `chain` tries them. */
const BASIC_MODES = ['patch', 'report', 'context', 'org'] as const;
export const MODES = [...BASIC_MODES, 'chain', 'rep+ctxt'] as const;
export type Mode = (typeof MODES)[number];

/** All that a thread needs to know to check any file. It is plain data, so that it can be sent to one. */
export interface Setup {
  patches: string[];
  /** Whether the user named the one patch, so that it is an error if it lacks the mode. */
  isChosen: boolean;
  mode: Mode;
  /** The directory that diffs are relative to. */
  root: string;
  includes: string[];
  /** Options that a patch's own override, and those that override its own. */
  defaults: Flags[];
  overrides: Flags[];
}

/** One semantic patch in one mode. */
export interface Pass {
  patcher: Patcher;
  options: Options;
  /** Its options, in the order in which they count. */
  flags: string;
}

export function loadPasses(setup: Setup, report: (diagnostic: Diagnostic) => void): Pass[] {
  return setup.patches.flatMap((path) => {
    const patch = parsePatch(path, readText(path) ?? fail('no such file', { location: { file: path } }));
    const { requires, options: own } = patch;
    if (requires && requires.version.localeCompare(SMPL_VERSION, 'en', { numeric: true }) > 0) {
      report(
        warning(`skipped: it needs Coccinelle ${requires.version}, and this is the SmPL of ${SMPL_VERSION}`, {
          location: requires.location,
        }),
      );
      return [];
    }
    const ownFlags = own ? [{ text: own.text, origin: own.location, directory: dirname(path) }] : [];
    const sources = [...setup.defaults, ...ownFlags, ...setup.overrides];
    const options = parseOptions(sources);
    return definitionsFor(patch, setup).map((mode) => ({
      patcher: new Patcher(patch, [...mode, ...options.definitions]),
      options,
      flags: [...mode.map((name) => `-D ${name}`), ...sources.map(({ text }) => text.trim())].join(' '),
    }));
  });
}

/** The virtual rule to define in each pass. A patch that knows nothing of modes runs once, as it is. */
function definitionsFor({ path, virtuals }: SemanticPatch, { mode, isChosen }: Setup): string[][] {
  const offered = BASIC_MODES.filter((name) => virtuals.has(name));
  if (offered.length === 0) return [[]];
  const wanted = mode === 'chain' ? offered.slice(0, 1) : mode === 'rep+ctxt' ? ['report', 'context'] : [mode];
  const possible = wanted.filter((name) => virtuals.has(name));
  if (possible.length === 0 && isChosen) {
    fail(`this semantic patch has no ${mode} mode`, {
      location: { file: path },
      fix: `use ${offered.map((name) => `MODE=${name}`).join(' or ')}`,
    });
  }
  return possible.map((name) => [name]);
}
