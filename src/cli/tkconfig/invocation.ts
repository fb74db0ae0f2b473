// What tkconfig's commands share: finding the tree, opening its configuration, and printing.
import { accessSync, constants, existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import { fail, type Report } from '../../ground/diagnostic.ts';
import { displayPath, printDiagnostic } from '../../ground/format-diagnostic.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import { isAbsence } from '../../ground/system-error.ts';
import { encodeText } from '../../ground/text.ts';
import { findKernel } from '../../kbuild/default-kernel.ts';
import { withLock } from '../../kbuild/engine/lock.ts';
import { unreadKconfig } from '../../kbuild/plan/unread-kconfig.ts';
import { LOCK, PARENT_BUILD } from '../../kbuild/steps/exclusively.ts';
import { Draft } from '../../kconfig/draft.ts';
import { withRecordedArchitecture } from '../../kconfig/linux/environment.ts';
import { Project } from '../../kconfig/project.ts';
import type { Tree, Variables } from '../../kconfig/tree.ts';

const VARIABLE = /^(O|M|ARCH|CROSS_COMPILE|LLVM|KBUILD_\w+|KCONFIG_\w+)=/;

export type Flags = Readonly<Record<string, boolean | undefined>>;

export interface Subcommand {
  name: string;
  /** Gives the command its description, arguments and options. */
  declare(command: Command): Command;
  /** Returns whether the request was met. */
  run(args: string[], flags: Flags, invocation: Invocation): Promise<boolean>;
}

export const report: Report = (diagnostic) => printDiagnostic(diagnostic, 'tkconfig');

export function print(text: string): void {
  process.stdout.write(encodeText(text));
}

export function printJson(value: unknown): void {
  print(`${JSON.stringify(value, undefined, 2)}\n`);
}

export class Invocation {
  constructor(
    private readonly directory: string | undefined,
    readonly variables: Variables,
  ) {}

  async tree(): Promise<Tree> {
    return withRecordedArchitecture(await findKernel(this.directory, this.variables, report));
  }

  /** The tree with its current configuration. `words` are the command's arguments. */
  async open(words: readonly string[] = []): Promise<Draft> {
    return readCurrent(await this.project(words));
  }

  /** The same, for a command that writes .config: no build and no other edit runs between its reading and its writing. */
  async edit(words: string[], { dryRun }: Flags, work: (draft: Draft) => Promise<boolean> | boolean): Promise<boolean> {
    const project = await this.project(words);
    const directory = dirname(project.configPath);
    const run = async () => work(readCurrent(project));
    if (dryRun || process.env[PARENT_BUILD] === directory || isReadOnly(directory)) return run();
    const waiting = (pid: number) =>
      report({
        severity: 'note',
        message: `waiting for process ${pid}, which is working in ${displayPath(directory)}`,
      });
    return withLock(join(directory, LOCK), { waiting }, run);
  }

  /** Whatever Kconfig says on the way goes to stderr, clear of the results. */
  private async project(words: readonly string[]): Promise<Project> {
    const project = await Project.open(await this.tree(), { print: (text) => process.stderr.write(text), report });
    const misplaced = words.find((word) => VARIABLE.test(word) && !project.option(word.slice(0, word.indexOf('='))));
    if (misplaced) {
      fail(`'${misplaced}' is a variable, and must come before the command`, {
        fix: `write: tkconfig ${shellQuote(misplaced)} COMMAND ...`,
      });
    }
    const { M } = this.variables;
    for (const note of M ? unreadKconfig(resolve(M)) : []) report({ severity: 'note', ...note });
    return project;
  }
}

function readCurrent(project: Project): Draft {
  if (!existsSync(project.configPath)) {
    const message = `there is no ${displayPath(project.configPath)}, so this starts from the defaults`;
    report({ severity: 'note', message });
  }
  const draft = new Draft(project);
  draft.readCurrent();
  return draft;
}

function isReadOnly(directory: string): boolean {
  try {
    accessSync(directory, constants.W_OK);
    return false;
  } catch (thrown) {
    return !isAbsence(thrown);
  }
}
