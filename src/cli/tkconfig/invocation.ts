// What tkconfig's commands share: finding the tree, opening its configuration, and printing.
import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import type { Report } from '../../ground/diagnostic.ts';
import { displayPath, printDiagnostic } from '../../ground/format-diagnostic.ts';
import { encodeText } from '../../ground/text.ts';
import { findKernel } from '../../kbuild/default-kernel.ts';
import { withRecordedArchitecture } from '../../kconfig/linux/environment.ts';
import { Project } from '../../kconfig/project.ts';
import { Session } from '../../kconfig/session.ts';
import type { Tree, Variables } from '../../kconfig/tree.ts';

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

  /** The tree with its current configuration. Whatever Kconfig says on the way goes to stderr, clear of the results. */
  async open(): Promise<Session> {
    const project = await Project.open(await this.tree(), { print: (text) => process.stderr.write(text), report });
    if (!existsSync(project.configPath)) {
      report({
        severity: 'note',
        message: `there is no ${displayPath(project.configPath)}, so this starts from the defaults`,
      });
    }
    const session = new Session(project);
    session.readCurrent();
    return session;
  }
}
