// Variables of a Kbuild file that do not do what they seem to.
import { warning } from '../../ground/diagnostic.ts';
import { type Line, locationOf } from '../make/lines.ts';
import type { Make } from '../make/make.ts';
import { addedOptions } from './make-flags.ts';
import type { Directory } from './tree.ts';

const OLD_SPELLINGS = { EXTRA_CFLAGS: 'ccflags-y', EXTRA_LDFLAGS: 'ldflags-y' };

/** -s and -i act. The others ask for what is so in any case. */
const HEEDED_OPTION = /^(-[rRsi]+|--(silent|quiet|ignore-errors|no-print-directory|no-builtin-(rules|variables)))$/;

export function checkVariables(directory: Directory): void {
  const { make } = directory;
  warnOfOldSpellings(directory);
  warnOfUnheeded(make);
  for (const [name, variable] of make.variables.globals) {
    if (!variable?.line) continue;
    const { value, line, exported } = variable;
    const meant = flagsMeantBy(name);
    // A makefile may have a variable of its own by such a name, but then it uses it.
    if (meant && !exported && !isUsed(name, make))
      warn(make, line, `nothing reads '${name}'`, `did you mean '${meant}'?`);
    if (/^[ym][ \t]+$/.test(value) && isUsed(name, make)) {
      const message = `the blanks after '${value[0]}' are part of the value of ${name}`;
      warn(make, line, message, 'remove them, and put any comment on a line of its own');
    }
  }
}

function warnOfOldSpellings({ make, parent }: Directory): void {
  for (const [old, modern] of Object.entries(OLD_SPELLINGS)) {
    const variable = make.variables.get(old);
    if (!variable || (parent && !variable.line)) continue;
    const fix = `write ${variable.line || old !== 'EXTRA_CFLAGS' ? modern : 'KCFLAGS'} instead`;
    warn(make, variable.line, `${old} is deprecated`, fix);
  }
}

function warnOfUnheeded(make: Make): void {
  const { variables, rules } = make;
  for (const option of addedOptions(make).filter((each) => !HEEDED_OPTION.test(each))) {
    const fix = 'give tkbuild its options on the command line';
    warn(
      make,
      variables.global('MAKEFLAGS')?.line,
      `'${option}' in MAKEFLAGS reaches only a make that a recipe starts`,
      fix,
    );
  }
  const gpath = variables.globals.get('GPATH');
  if (gpath?.value) warn(make, gpath.line, 'GPATH is not supported', 'name the target with its directory');
  const coarse = rules.targets.get('.LOW_RESOLUTION_TIME');
  if (coarse) warn(make, coarse.rule.line, 'the special target .LOW_RESOLUTION_TIME has no effect', 'remove it');
}

function flagsMeantBy(name: string): string | undefined {
  if (/^CFLAGS_.+\.(ts|ko)$/.test(name)) return name.replace(/\.\w+$/, '.o');
  const meant = name.replace(/^(subdir-)?(?:cc?flags?[-_]y|ccflags)$/i, '$1ccflags-y');
  return meant === name ? undefined : meant;
}

function isUsed(name: string, { included, world }: Make): boolean {
  const references = [`$(${name})`, `\${${name}}`, `$(${name}:`];
  const isUse = ({ text }: Line) => references.some((reference) => text.includes(reference));
  return included.some(({ found }) => found && world.makefile(found)?.some(isUse));
}

function warn({ world }: Make, line: Line | undefined, message: string, fix: string): void {
  world.diagnostics.push(warning(message, { location: line && locationOf(line), fix }));
}
