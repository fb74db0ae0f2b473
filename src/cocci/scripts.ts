// Runs the script rules of one semantic patch. They share a global scope, which lasts from file to file.
import { type Context, compileFunction, createContext, runInContext } from 'node:vm';
import { fail } from '../ground/diagnostic.ts';
import { displayPath } from '../ground/format-diagnostic.ts';
import { type Position, scriptGlobals } from './coccilib.ts';
import { textOf, type Value } from './match/state.ts';
import type { Metavariable } from './smpl/pattern.ts';
import type { ScriptRule } from './smpl/semantic-patch.ts';

export class Scripts {
  private context?: Context;
  private readonly compiled = new Map<ScriptRule, (...args: unknown[]) => unknown>();
  private readonly printed: string[] = [];
  private isKept = true;

  /** Runs an `initialize` or `finalize` rule, whose declarations all the others can see. */
  runGlobally(rule: ScriptRule, inputs: ReadonlyMap<Metavariable, Value>): void {
    const context = this.globals();
    for (const [{ name }, value] of inputs) context[name] = textOf(value);
    this.guarded(rule, () => runInContext(rule.code, context, { filename: rule.location.file }));
  }

  /** Returns the identifiers that the script defined, or undefined if it dropped the match. */
  run(rule: ScriptRule, inputs: ReadonlyMap<Metavariable, Value>): Map<Metavariable, Value> | undefined {
    const variables = [...rule.variables.values()];
    const parameters = variables.filter(({ inherits }) => inherits);
    const args = parameters.map((variable) => {
      const value = inputs.get(variable);
      return value ? argumentOf(value) : rule.defaults.get(variable);
    });
    const coccinelle: Record<string, unknown> = {};
    this.isKept = true;
    this.guarded(rule, () => this.compile(rule, parameters)(coccinelle, ...args));
    const defined = variables.filter(({ name, inherits }) => !inherits && name in coccinelle);
    return this.isKept
      ? new Map(defined.map((variable) => [variable, { kind: 'word', text: String(coccinelle[variable.name]) }]))
      : undefined;
  }

  /** What was printed since the last call. */
  takeOutput(): string {
    return this.printed.splice(0).join('');
  }

  private compile(rule: ScriptRule, parameters: Metavariable[]): (...args: unknown[]) => unknown {
    let script = this.compiled.get(rule);
    if (!script) {
      const names = ['coccinelle', ...parameters.map(({ name }) => name)];
      script = compileFunction(rule.code, names, {
        parsingContext: this.globals(),
        filename: rule.location.file,
      }) as () => unknown;
      this.compiled.set(rule, script);
    }
    return script;
  }

  private globals(): Context {
    this.context ??= createContext(
      scriptGlobals({
        print: (line) => this.printed.push(`${line}\n`),
        include: (isKept) => {
          this.isKept = Boolean(isKept);
        },
      }),
    );
    return this.context;
  }

  private guarded({ location: { file, line } }: ScriptRule, run: () => unknown): void {
    try {
      run();
    } catch (thrown) {
      const frame = String(Object(thrown).stack).split(`${file}:`)[1];
      fail(`the script failed: ${String(thrown)}`, {
        location: { file, line: Number.parseInt(frame ?? '', 10) || line },
      });
    }
  }
}

function argumentOf(value: Value): string | Position[] {
  if (value.kind !== 'position') return textOf(value);
  const { source, spans } = value;
  return spans.map(({ start, end }) => {
    const last = source.position(end);
    const current_element = source.routineAt(start).name || 'something_else';
    return {
      file: displayPath(source.path),
      ...source.position(start),
      line_end: last.line,
      column_end: last.column,
      current_element,
    };
  });
}
