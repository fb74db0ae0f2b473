// What every target is given: the directories that the command line means, its variables, and a way to speak.
import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import { splitAssignments } from '../ground/assignments.ts';
import { type Diagnostic, fail, warning } from '../ground/diagnostic.ts';
import { packageRoot } from '../ground/package.ts';
import { isInside } from '../ground/paths.ts';
import { shellQuote } from '../ground/shell-quote.ts';
import { type Output, type Tree, variableOf } from '../kconfig/tree.ts';
import type { Footprint } from './engine/seal.ts';
import { locateTree, typedPath } from './locate/tree.ts';
import type { Options, Request, Terminal } from './request.ts';

/** What the letters of `W=` are short for. modpost reads the 1 for itself. */
const WARNING_LEVELS = { c: ['KCONFIG_WARN_UNKNOWN_SYMBOLS=1'], e: ['KCONFIG_WERROR=1', 'KCPPFLAGS+=-Werror'] };

export class Context {
  readonly request: Request;
  /** The kernel: its sources, and its build directory as `output`. */
  readonly tree: Tree;
  /** Whether that directory is ./kernel, which is made on demand. */
  readonly isDefaultKernel: boolean;
  /** Whether it is ../kernel or the like, because the command was typed inside a module. */
  readonly isKernelBeside: boolean;
  /** Whether there is an `M=`. */
  readonly external: boolean;
  /** `M=`, or the kernel's sources. */
  readonly sourceRoot: string;
  /** `MO=`, `M=`, or the kernel's build directory. */
  readonly outputRoot: string;
  readonly options: Options;
  /** `V=1`. */
  readonly verbose: boolean;
  /** The environment variables that `variable` has been asked for, with null for one that was unset. */
  readonly environmentRead: Record<string, string | null> = {};
  /** What the last build looked at. */
  footprint?: Footprint;
  private readonly reported = new Set<string>();

  constructor(
    request: Request,
    readonly terminal: Terminal,
  ) {
    this.request = { ...request, assignments: withWarningLevels(request) };
    const { variables } = splitAssignments(this.request.assignments);
    const located = locateTree({ ...request, variables });
    this.tree = located.tree;
    this.isDefaultKernel = located.isDefault;
    this.isKernelBeside = located.isBeside;

    if (variables.SUBDIRS) {
      this.report(warning('SUBDIRS= is the old spelling of M=', { fix: `write M=${variables.SUBDIRS}` }));
    }
    const modules = variables.M || variables.SUBDIRS || this.variable('KBUILD_EXTMOD');
    if (!modules && variables.M === '') {
      this.report(warning('M= is empty, so this command is about the kernel', { fix: "name the module's directory" }));
    }
    if (variables.MO && !modules) fail('MO= says where the outputs of M= go, but there is no M=');
    this.external = Boolean(modules);
    this.sourceRoot = modules ? this.path(modules) : this.tree.source;
    this.outputRoot = modules ? this.path(variables.MO || modules) : this.tree.output;

    const verbosity = variables.V ?? variables.KBUILD_VERBOSE ?? request.environment.KBUILD_VERBOSE ?? '';
    this.verbose = verbosity.includes('1');
    this.options = { ...request.options, explain: request.options.explain || verbosity.includes('2') };
  }

  /** The context of a build that a target starts on terms of its own. What either has said is not said again. */
  derive(changes: Partial<Request>, stdout: Terminal['stdout'] = (text) => this.terminal.stdout(text)): Context {
    return new Context(
      { ...this.request, ...changes },
      { stdout, stderr: (text) => this.terminal.stderr(text), report: (diagnostic) => this.report(diagnostic) },
    );
  }

  /** From the command line, or else the environment. */
  variable(name: string): string | undefined {
    if (!Object.hasOwn(this.tree.variables, name)) this.environmentRead[name] = this.tree.environment[name] ?? null;
    return variableOf(this.tree, name);
  }

  /** The absolute form of a path that the user typed. */
  path(typed: string): string {
    return typedPath(this.request.cwd, typed);
  }

  /** How a short line names a file: from the top of a kernel build, and otherwise as the user would type it. */
  displayPath(path: string): string {
    const roots = this.external ? [this.request.cwd] : [this.outputRoot, this.sourceRoot, this.request.cwd];
    const root = roots.find((root) => isInside(path, root));
    return root === undefined ? path : path.slice(root.length).replace(/^\//, '') || '.';
  }

  /** A short line's text, such as `CC [M]  foo.o`. */
  summary(tag: string, path: string): string {
    return `${tag.padEnd(7)} ${this.displayPath(path)}`;
  }

  /** Prints a line that says what is being done, unless -s. */
  say(line: string): void {
    if (!this.options.silent) this.terminal.stdout(`${line}\n`);
  }

  /** Prints a short line, unless -s. */
  announce(tag: string, path: string): void {
    this.say(`  ${this.summary(tag, path)}`);
  }

  /** Prints a result. */
  print(text: string): void {
    this.terminal.stdout(text);
  }

  /** Says each thing once, however many objects include the header that it is about. */
  report(diagnostic: Diagnostic): void {
    const key = JSON.stringify(diagnostic);
    if (!this.reported.has(key)) this.terminal.report(diagnostic);
    this.reported.add(key);
  }

  kconfigOutput(silent = this.options.silent): Output {
    return { print: (text) => this.print(text), report: (diagnostic) => this.report(diagnostic), silent };
  }

  /** A path as the user would type it, for a message. */
  typed(path: string): string {
    const { cwd } = this.request;
    return shellQuote(isInside(path, cwd) ? relative(cwd, path) || '.' : path);
  }

  /** The start of a command that means this kernel, for a fix. */
  kernelCommand(): string {
    const { kind, source, output } = this.tree;
    if (existsSync(join(output, 'Makefile'))) return `tkbuild -C ${this.typed(output)}`;
    const sources = kind === 'tkbuild' && source === packageRoot ? '' : ` -C ${this.typed(source)}`;
    return `tkbuild${sources}${output === source ? '' : ` O=${this.typed(output)}`}`;
  }

  /** Likewise, with the M= and MO= of this command. */
  command(): string {
    if (!this.external) return this.kernelCommand();
    const output = this.outputRoot === this.sourceRoot ? '' : ` MO=${this.typed(this.outputRoot)}`;
    return `${this.kernelCommand()} M=${this.typed(this.sourceRoot)}${output}`;
  }
}

function withWarningLevels({ assignments, environment }: Request): readonly string[] {
  const { W, KBUILD_EXTRA_WARN = environment.KBUILD_EXTRA_WARN } = splitAssignments(assignments).variables;
  const levels = Object.entries(WARNING_LEVELS).filter(([letter]) => (W ?? KBUILD_EXTRA_WARN)?.includes(letter));
  return [...assignments, ...levels.flatMap(([, implied]) => implied).filter((word) => !assignments.includes(word))];
}
