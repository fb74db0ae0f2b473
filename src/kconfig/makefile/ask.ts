// Asks a tree's own Makefile how it would run Kconfig for a goal. The makefiles are evaluated, and the goal is followed
// through its sub-makes to the recipe that runs `conf`. Nothing is compiled, and `conf` itself is not run.
import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { fail } from '../../ground/diagnostic.ts';
import { readText } from '../../ground/text.ts';
import { Make } from '../../kbuild/make/make.ts';
import { automaticScope, expandRecipe, targetScope } from '../../kbuild/make/recipe.ts';
import type { Target } from '../../kbuild/make/rules.ts';
import { findTarget } from '../../kbuild/make/search.ts';
import { shield, unshield, unshieldForShell } from '../../kbuild/make/shield.ts';
import { simple } from '../../kbuild/make/variables.ts';
import { ProbeCache } from '../probes/cache.ts';
import { ANY_GOAL } from '../target-names.ts';
import { type Tree, type Variables, variableOf } from '../tree.ts';
import { AskingWorld, type Place, recordStart, runCommand, type Start } from './shell.ts';

const MAKE = 'tkbuild-submake';
const SUBMAKE = new RegExp(`${MAKE}(?=\\s(.*\\s)?[\\w.+-]*config(\\s|$))`, 's');
const CONF = /(?<=^|\s)(\S*\/|kconfig-)conf(?=\s)/;
const KCONFIG_FILE = /(\.in|Kconfig[\w.-]*)$/;
const MAX_SUBMAKES = 10;

/** What a make that is running tells those below it, which would mislead the one that is evaluated here. */
const OUTER_MAKE = ['MAKEFLAGS', 'MFLAGS', 'MAKELEVEL', 'MAKE', 'sub_make_done'];

export interface Answer {
  /** Each run of `conf`, in order. With no rule that leads to one, a run with no words, and the top Makefile's exports. */
  runs: Start[];
  /** The makefiles that were read. */
  files: string[];
}

/** `prepares` runs the commands that come before `conf` in its recipe, which may make the file that it is to read. */
export function askMakefile(tree: Tree, goal: string, prepares: boolean): Answer {
  const { O, KBUILD_OUTPUT, M, ...variables } = tree.variables;
  const typed = Object.entries({ ...variables, ...(tree.output === tree.source ? {} : { O: tree.output }) });
  const assignments = typed.flatMap(([name, value]) => (value === undefined ? [] : [`${name}=${value}`]));
  const outer = Object.entries(tree.environment).filter(([name]) => ![...OUTER_MAKE, 'KBUILD_OUTPUT'].includes(name));
  const environment = Object.fromEntries(outer);
  mkdirSync(tree.output, { recursive: true });
  const isCached = tree.kind === 'linux' && variableOf(tree, 'KCONFIG_PROBE_CACHE') !== '0';
  const cache = isCached ? new ProbeCache(tree.output, environment) : undefined;
  const walk = new Walk(tree.source, assignments, prepares, cache);
  const top = walk.read({ directory: tree.source, words: [goal], environment });
  const runs = walk.follow(top, goal, 0);
  cache?.save();
  if (runs.length === 0 && walk.hasDescended) {
    if (goal !== ANY_GOAL) return askMakefile(tree, ANY_GOAL, false);
    fail(`no rule that runs conf was found for '${goal}'`, { location: { file: resolve(tree.source, 'Makefile') } });
  }
  return { runs: runs.length > 0 ? runs : [exportsOf(top)], files: walk.files };
}

/** One make, with its makefiles read. */
interface Level {
  make: Make;
  environment: Variables;
}

class Walk {
  readonly files: string[] = [];
  /** Whether a sub-make was started, so that the top Makefile's exports are not the whole story. */
  hasDescended = false;

  constructor(
    private readonly source: string,
    private readonly assignments: readonly string[],
    private readonly prepares: boolean,
    private readonly cache: ProbeCache | undefined,
  ) {}

  read({ directory, words, environment }: Start): Level {
    const operand = (option: string) => (words.includes(option) ? words[words.indexOf(option) + 1] : undefined);
    const world = new AskingWorld(resolve(directory, operand('-C') ?? ''), this.source, environment, this.cache);
    const given = new Map([
      ['MAKE', simple(MAKE, 'default')],
      ['MAKECMDGOALS', simple(goalsIn(words).map(shield).join(' '), 'default')],
      // Linux starts itself again until it sees this option.
      ['MAKEFLAGS', simple('--no-print-directory', 'file')],
      // Linux takes this feature as the sign of a make that is new enough.
      ['.FEATURES', simple('target-specific order-only second-expansion else-if undefine output-sync', 'default')],
    ]);
    const make = new Make(world, { predefined: (name) => given.get(name), includeDirectory: shield(this.source) });
    for (const word of [...this.assignments, ...words.filter((each) => /^\w+=/.test(each))])
      make.assignFromCommandLine(word);
    make.include(shield(operand('-f') ?? 'Makefile'), true);
    this.files.push(...world.reads().files);
    return { make, environment };
  }

  /** The runs of `conf` that a target leads to: those of its recipe, or else those of a prerequisite. */
  follow(level: Level, name: string, depth: number): Start[] {
    const target = depth < MAX_SUBMAKES ? findTarget(level.make, name) : undefined;
    if (!target) return [];
    const { commands, place } = recipeOf(level, target);
    const first = commands.findIndex((command) => CONF.test(command) || SUBMAKE.test(command));
    if (first === -1) {
      const aliases = target.needs.filter((need) => /config$|sub-make$|^_all$/.test(need.name));
      return aliases.flatMap((need) => this.follow(level, need.name, depth + 1));
    }
    for (const need of target.needs) this.generateKconfig(level, need.name);
    const command = commands[first] ?? '';
    if (!CONF.test(command)) {
      this.hasDescended = true;
      const start = recordStart(command, SUBMAKE, place());
      return start ? this.follow(this.read(start), goalsIn(start.words)[0] ?? '', depth + 1) : [];
    }
    const where = place();
    if (this.prepares) for (const before of commands.slice(0, first)) runCommand(before, where);
    return commands.filter((each) => CONF.test(each)).flatMap((each) => recordStart(each, CONF, where) ?? []);
  }

  /**
   * Runs a prerequisite if it is a script of the tree that writes Kconfig files, as BusyBox's gen_build_files is. Any
   * Kconfig file that it waits for, and that has a rule, is made first.
   */
  private generateKconfig(level: Level, name: string): void {
    const { make } = level;
    const target = make.rules.targets.get(make.canonical(name));
    if (target && KCONFIG_FILE.test(name) && !make.world.exists(name)) {
      const { commands, place } = recipeOf(level, target);
      for (const command of commands) runCommand(command, place());
    }
    if (!target?.recipe?.some(({ text }) => text.includes('.sh')) || !make.rules.marked('.PHONY', name)) return;
    for (const need of target.needs) if (KCONFIG_FILE.test(need.name)) this.generateKconfig(level, need.name);
    const { commands, place } = recipeOf(level, target);
    for (const command of commands) {
      const script = /^'?([^']+?)'?(\S*\.sh)\s/.exec(command)?.slice(1).join('');
      const text = script && readText(resolve(level.make.world.directory, script));
      if (text && /\b(Config\.in|Kconfig)\b/.test(text)) runCommand(command, place());
    }
  }
}

function goalsIn(words: readonly string[]): string[] {
  return words.filter((word, index) => !/^-|=/.test(word) && !/^-[Cf]$/.test(words[index - 1] ?? ''));
}

/** The place is worked out on demand, because each exported variable may cost a command. */
function recipeOf(level: Level, target: Target): { commands: string[]; place(): Place } {
  const { make } = level;
  const prerequisites = target.needs.filter(({ kind }) => kind !== 'order-only').map(({ name }) => name);
  const scope = automaticScope({ name: target.name, stem: target.stem, prerequisites }, targetScope(make, target.name));
  const commands = make.variables.within(scope, () => expandRecipe(make, target.name, target));
  return {
    commands: commands.map(({ text }) => unshieldForShell(text)),
    place: () => make.variables.within(scope, () => placeOf(level)),
  };
}

function placeOf({ make, environment }: Level): Place {
  const variables = Object.entries({ ...environment, ...make.exports() }).filter(
    ([, value]) => typeof value === 'string',
  );
  return {
    shell: make.shell(),
    directory: make.world.directory,
    environment: Object.fromEntries(variables) as Variables,
  };
}

/** Two variables count even if they are not exported, since kbuild's own rules for `conf` would read them. */
function exportsOf(level: Level): Start {
  const { directory, environment } = placeOf(level);
  const named = ['KBUILD_KCONFIG', 'KBUILD_DEFCONFIG'].map((name) => [name, unshield(level.make.finalValue(name))]);
  return {
    directory,
    words: [],
    environment: { ...environment, ...Object.fromEntries(named.filter(([, value]) => value)) },
  };
}
