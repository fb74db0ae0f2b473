import type { Diagnostic } from '../../ground/diagnostic.ts';
import type { Context } from '../context.ts';
import type { Listener } from '../engine/engine.ts';
import type { Step } from '../engine/step.ts';

/** Tells the user what the engine does: Linux's short lines, V=1's commands, V=2's reasons, and how far it has come. */
export class Progress implements Listener {
  readonly reported: Diagnostic[] = [];
  private begun = 0;
  private ended = 0;

  constructor(private readonly context: Context) {}

  started({ summary, silent, command }: Step, reason: string): void {
    const { context } = this;
    if (context.options.explain) context.print(`  ${summary} - due to${reason}\n`);
    else if (!silent && !context.verbose) context.say(`  ${summary}`);
    if (context.verbose && command) context.say(`  ${command}`);
    context.terminal.progress?.(this.ended, ++this.begun);
  }

  finished(): void {
    this.context.terminal.progress?.(++this.ended, this.begun);
  }

  report(diagnostic: Diagnostic): void {
    this.reported.push(diagnostic);
    this.context.report(diagnostic);
  }

  reportOnce(diagnostic: Diagnostic): void {
    this.context.report(diagnostic);
  }

  displayPath(path: string): string {
    return this.context.displayPath(path);
  }
}
