// One run of make: GNU make 4.3's language, without built-in rules or variables (as under `make -rR`).
import { fail } from '../../ground/diagnostic.ts';
import { assignGlobal } from './assign.ts';
import { Evaluator } from './evaluator.ts';
import { type Line, splitLines } from './lines.ts';
import { type Observer, Reader } from './reader.ts';
import type { Exports } from './reads.ts';
import { FILE_PARTS } from './recipe.ts';
import { withoutLeadingDot } from './rules.ts';
import { shield, unshield } from './shield.ts';
import { parseAssignment } from './statement.ts';
import { isShellName, simple, type Variable, Variables } from './variables.ts';
import type { World } from './world.ts';

interface MakeOptions {
  /** Variables that are there from the start. They hide the environment's. */
  predefined?: (name: string) => Variable | undefined;
  /** The make that started this one, and whose exports it inherits. */
  parent?: Make;
  /** Where an included file is looked for if it is not in the working directory. */
  includeDirectory?: string;
  /** The one name of a file that can be spelt in several ways. */
  canonical?: (name: string) => string;
}

const DEFAULTS = new Map<string, Variable>([
  ...FILE_PARTS,
  ['SHELL', simple('/bin/sh', 'default')],
  ['.SHELLFLAGS', simple('-c', 'default')],
  ['MAKE_VERSION', simple('4.3', 'default')],
  [
    '.FEATURES',
    simple(
      'target-specific order-only else-if shortest-stem undefine oneshell nocomment grouped-target extra-prereqs',
      'default',
    ),
  ],
  ['.VARIABLES', { ...simple('', 'default'), compute: () => fail("the variable '.VARIABLES' is not supported") }],
]);

/** A recipe is given these as it starts, so that an option such as -s does not make it look changed. */
const SET_FOR_EACH_RUN = new Set(['MAKEFLAGS', 'MAKEOVERRIDES', 'MAKELEVEL']);

const MAKE = simple('make', 'default');

export class Make extends Evaluator {
  observer?: Observer;
  /** Every makefile that was asked for. That one is missing matters only at the end: a later rule may be for it. */
  readonly included: { name: string; found?: string; required: boolean; line?: Line }[] = [];
  readonly #options: MakeOptions;
  readonly #handedDown = new Map<string, Variable | undefined>();

  constructor(world: World, options: MakeOptions = {}) {
    super(world, new Variables((name) => options.predefined?.(name) ?? DEFAULTS.get(name) ?? this.#inherited(name)));
    this.#options = options;
    this.variables.globals.set('CURDIR', simple(shield(world.directory), 'file'));
    this.variables.globals.set('MAKEFILE_LIST', simple('', 'file'));
    this.variables.globals.set('.DEFAULT_GOAL', { ...simple('', 'file'), compute: () => this.rules.firstGoal() });
  }

  /** Takes a `NAME=value` word from the command line, and returns the name. */
  assignFromCommandLine(word: string): string {
    const assignment = parseAssignment(this.world.shieldKnown(word)) ?? fail(`'${word}' is not an assignment`);
    const name = this.expand(assignment.name);
    assignGlobal(this, { ...assignment, name, modifiers: { export: isShellName(name) } }, 'command line');
    return name;
  }

  include(name: string, required: boolean): void {
    const { includeDirectory } = this.#options;
    this.budget.spend('included files');
    const candidates = includeDirectory && !name.startsWith('/') ? [name, `${includeDirectory}/${name}`] : [name];
    const found = candidates.find((candidate) => this.world.makefile(candidate));
    this.included.push({ name, found, required, line: this.line });
    if (found === undefined) return;
    const value = withoutLeadingDot(found).replaceAll('$', '$$$$');
    assignGlobal(this, { name: 'MAKEFILE_LIST', operator: '+=', value, modifiers: {} });
    this.nested(unshield(name), () => new Reader(this, this.world.makefile(found) ?? [], this.observer).read());
  }

  evaluate(text: string): void {
    const { file = '<command line>', number = 1 } = this.line ?? {};
    const lines = splitLines(file, text).map((line) => ({ ...line, number }));
    this.nested('eval', () => new Reader(this, lines, this.observer).read());
  }

  canonical(name: string): string {
    return (this.#options.canonical ?? withoutLeadingDot)(name);
  }

  /** How a recipe's environment differs from the process's, given the variables in sight. */
  exports(): Exports {
    const names = new Set(this.variables.globals.keys());
    for (let scope = this.variables.scope; scope; scope = scope.parent) {
      for (const name of scope.variables.keys()) names.add(name);
    }
    const exports = this.inheritedExports();
    for (const name of [...names].filter((each) => isShellName(each) && !SET_FOR_EACH_RUN.has(each))) {
      const value = this.#exportedValue(name);
      if (value !== undefined) exports[name] = unshield(value);
      else if (name in exports || (name !== 'SHELL' && this.#inherited(name)?.exported)) exports[name] = null;
    }
    return exports;
  }

  inheritedExports(): Exports {
    return this.#options.parent?.exports() ?? {};
  }

  #inherited(name: string): Variable | undefined {
    const { parent } = this.#options;
    if (parent) return parent.#handDown(name);
    const value = isShellName(name) ? this.world.environmentVariable(name) : undefined;
    if (value === undefined) return name === 'MAKE' ? MAKE : undefined;
    return fromEnvironment(value);
  }

  /** The variable as a make started by this one finds it. */
  #handDown(name: string): Variable | undefined {
    if (!this.variables.globals.has(name)) return this.#inherited(name);
    if (!this.#handedDown.has(name)) {
      const value = this.#exportedValue(name)?.replaceAll('$', '$$$$');
      this.#handedDown.set(name, value === undefined ? undefined : fromEnvironment(value));
    }
    return this.#handedDown.get(name);
  }

  #exportedValue(name: string): string | undefined {
    const variable = this.variables.get(name);
    if (!variable || variable.origin === 'automatic') return undefined;
    const all = this.exportsAll || this.rules.targets.has('.EXPORT_ALL_VARIABLES');
    if (!(variable.exported ?? this.variables.global(name)?.exported ?? all)) return undefined;
    return variable.origin === 'environment' ? variable.value : this.finalValue(name);
  }
}

function fromEnvironment(value: string): Variable {
  return { value, flavor: 'recursive', origin: 'environment', exported: true };
}
