// The variables and functions that every Kbuild file can count on.
import { fail } from '../../ground/diagnostic.ts';
import type { RecipeCommand } from '../make/recipe.ts';
import { shield, unshield, unshieldForShell } from '../make/shield.ts';
import { simple, type Variable } from '../make/variables.ts';
import { trim, words } from '../make/words.ts';
import type { Command } from './plan.ts';

type Expand = (text: string) => string;

/** Whether a tool takes all these flags. */
export interface Probes {
  compiler(flags: string[]): boolean;
  linker(flags: string[]): boolean;
}

// `cmd`, `if_changed` and `filechk` expand to their command, led by a note for `digestCommand` between two
// noncharacters. So they work wherever text does: in a `define`, under `$(if)`, or followed by more commands.
const NOTE = /\ufdd0(\w+) (.*?)\ufdd1/gs;

const CONSTANTS = {
  comma: ',',
  empty: '',
  space: ' ',
  pound: '#',
  quote: '"',
  squote: "'",
  newline: '\n',
  Q: '@',
  quiet: 'quiet_',
  kecho: 'echo',
  AWK: 'awk',
  BASH: 'bash',
  CONFIG_SHELL: 'sh',
  PERL: 'perl',
  PYTHON3: 'python3',
  NODE: shield(process.execPath),
};

const COMPUTED: Record<string, (expand: Expand) => string> = {
  cmd: (expand) => namedCommand(expand, 'cmd'),
  if_changed: (expand) => namedCommand(expand, 'if_changed'),
  if_changed_dep: (expand) => namedCommand(expand, 'if_changed'),
  if_changed_rule: (expand) => `@${note('if_changed', '')}${trim(definition(expand, 'rule'))}`,
  filechk: (expand) => `@${note('filechk', '')}set -e; ${definition(expand, 'filechk')}`,
  basetarget: (expand) => expand('$(basename $(@F))'),
  'dot-target': (expand) => expand('$(@D)/.$(@F)'),
  'real-prereqs': (expand) => expand('$(filter-out FORCE $(PHONY),$^)'),
  escsq: (expand) => expand('$1').replaceAll("'", `'\\''`),
  stringify: (expand) => `'"${expand('$1')}"'`,
  'test-ge': comparison((a, b) => a >= b),
  'test-gt': comparison((a, b) => a > b),
  'test-le': comparison((a, b) => a <= b),
  'test-lt': comparison((a, b) => a < b),
};

/** Commands that Kbuild files use without defining them. */
const COMMANDS = { cmd_copy: 'cat $< > $@', quiet_cmd_copy: 'COPY    $@' };

export function vocabulary(probes: Probes): Map<string, Variable> {
  const computed = Object.entries({ ...COMPUTED, ...probeFunctions(probes) });
  return new Map<string, Variable>([
    ...Object.entries(CONSTANTS).map(([name, value]) => [name, simple(value, 'file')] as const),
    ...Object.entries(COMMANDS).map(([name, value]) => [name, recursive(value)] as const),
    ...computed.map(([name, compute]) => [name, { ...recursive(''), compute }] as const),
  ]);
}

interface DigestedCommand {
  command: Command;
  ifChanged: boolean;
}

/** Takes the notes out of a command, and puts awkward paths back into it. */
export function digestCommand({ text, echo, ignoreErrors }: RecipeCommand): DigestedCommand {
  const notes = [...text.matchAll(NOTE)];
  const has = (kind: string) => notes.some((each) => each[1] === kind);
  const command: Command = { text: unshieldForShell(text.replace(NOTE, '')), echo, ignoreErrors };
  const summary = notes.find((each) => each[2])?.[2];
  if (summary) command.summary = unshield(summary);
  if (has('filechk')) command.capture = true;
  return { command, ifChanged: has('if_changed') };
}

function recursive(value: string): Variable {
  return { value, flavor: 'recursive', origin: 'file' };
}

function note(kind: string, summary: string): string {
  return `\ufdd0${kind} ${trim(summary).replaceAll('\n', ' ')}\ufdd1`;
}

function namedCommand(expand: Expand, kind: string): string {
  const command = definition(expand, 'cmd');
  return `@${note(kind, expand('$(quiet_cmd_$(strip $1))'))}set -e; ${trim(command) || ':'}`;
}

/** The value of `<prefix>_$1`. */
function definition(expand: Expand, prefix: string): string {
  const name = `${prefix}_${trim(expand('$1'))}`;
  if (expand(`$(origin ${prefix}_$(strip $1))`) === 'undefined') {
    fail(`'${name}' is not defined`, { fix: `define the command, as in: ${name} = $(NODE) $< > $@` });
  }
  return expand(`$(${prefix}_$(strip $1))`);
}

function comparison(holds: (a: number, b: number) => boolean): (expand: Expand) => string {
  return (expand) => (holds(Number(expand('$1')), Number(expand('$2'))) ? 'y' : '');
}

function probeFunctions({ compiler, linker }: Probes): typeof COMPUTED {
  const flags = (expand: Expand) => words(expand('$1'));
  const choose = (accepts: Probes['compiler']) => (expand: Expand) => expand(accepts(flags(expand)) ? '$1' : '$2');
  return {
    'cc-option': choose(compiler),
    'ld-option': choose(linker),
    'cc-option-yn': (expand) => (compiler(flags(expand)) ? 'y' : 'n'),
    'cc-disable-warning': (expand) => (compiler([`-W${flags(expand)[0]}`]) ? `-Wno-${flags(expand)[0]}` : ''),
  };
}
