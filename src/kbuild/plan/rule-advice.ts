// Rules that the build reaches, and that do not do what they seem to or what make would.
import { fail, warning } from '../../ground/diagnostic.ts';
import { locationOf } from '../make/lines.ts';
import { TAB_ADVICE } from '../make/reader.ts';
import type { Target } from '../make/rules.ts';
import { alongSearchPath } from '../make/search.ts';
import { unshield } from '../make/shield.ts';
import type { Directory } from './tree.ts';

export function checkRule({ make }: Directory, name: string, target: Target): void {
  const { rules, variables, world } = make;
  const warn = (message: string, fix: string) => make.at(target.rule.line, () => make.warn(message, fix));
  const marker = rules.targets.get('.INTERMEDIATE');
  const isKeptAnyway = rules.covers('.SECONDARY', name) || rules.marked('.PRECIOUS', name);
  if (marker && rules.marked('.INTERMEDIATE', name) && !isKeptAnyway) {
    const message = `.INTERMEDIATE does not remove '${unshield(name)}': as in Linux, such files are kept`;
    world.diagnostics.push(warning(message, { location: locationOf(marker.rule.line), fix: 'write .SECONDARY' }));
  }
  const hasOwnPath = rules.searchPaths.length > 0 || variables.globals.has('VPATH');
  if (!hasOwnPath || !target.recipe || rules.marked('.PHONY', name)) return;
  const found = alongSearchPath(make, name).find((path) => make.canonical(path) !== name && world.exists(path));
  if (found && !world.exists(name)) {
    warn(
      `'${name}' is made here, even if '${found}' on the search path is up to date`,
      'name the target with its directory',
    );
  }
}

/** Make takes `a/b` and `a/./b` for two files, and would try a pattern rule for each. */
export function warnOfSecondSpelling({ make, makefile }: Directory, first: string | undefined, second: string): void {
  if (first === undefined || first === second || first.startsWith('/') || second.startsWith('/')) return;
  const message = `'${unshield(second)}' is the same file as '${unshield(first)}', and is made only once`;
  make.world.diagnostics.push(warning(message, { location: { file: makefile }, fix: 'spell it in one way' }));
}

/** A recipe indented with spaces can pass for a rule or an assignment. It shows when the target turns out to lack one. */
export function refuseIndented(name: string, target: Target | undefined): void {
  const line = target?.rule.indented;
  if (line) fail(`the rule for '${unshield(name)}' has no recipe`, { location: locationOf(line), fix: TAB_ADVICE });
}

/** For a file that is not there and has no rule: the names that make would read in another way. */
export function refuseUnmakeable(name: string, { makefile }: Directory): void {
  const location = { file: makefile };
  if (/^[^(]+\(([^()]*|.+\))$/.test(name)) fail(`archive members are not supported: '${unshield(name)}'`, { location });
  if (name.startsWith('-l')) {
    fail(`searching for the library '${unshield(name)}' is not supported`, { location, fix: 'name its file' });
  }
}
