// The rules that Kbuild files write for themselves. Their recipes run in the output directory, at most -j at a time.
import { mkdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname } from 'node:path';
import { fail, warning } from '../../ground/diagnostic.ts';
import { isInside } from '../../ground/paths.ts';
import type { Outcome } from '../engine/step.ts';
import type { Command, Recipe, Rule } from '../plan/plan.ts';
import { PARENT_BUILD } from './exclusively.ts';
import { planHost } from './planning.ts';
import type { Session } from './session.ts';

export class RecipeSteps {
  private idle: number;
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly session: Session) {
    this.idle = session.context.options.jobs ?? availableParallelism();
  }

  /** `inputs` are its prerequisites, which are up to date. `forced` says that one of them is not a file. */
  async run(rule: Rule, inputs: readonly string[], forced: boolean): Promise<void> {
    const recipe = rule.recipe ?? (await this.expandNow(rule));
    if (recipe.commands.length === 0) return;
    if (this.idle-- <= 0) await new Promise<void>((resume) => this.waiting.push(resume));
    try {
      await this.runStep(rule, { ...recipe, always: recipe.always || forced }, inputs);
    } finally {
      this.idle++;
      this.waiting.shift()?.();
    }
    if (!rule.phony) this.refuseStaleTwins(rule, inputs);
  }

  /** Imports look in the source directory first, so a copy that an earlier build left there would win. */
  private refuseStaleTwins({ targets, location }: Rule, inputs: readonly string[]): void {
    const { context, engine } = this.session;
    const { sourceRoot, outputRoot } = context;
    if (sourceRoot === outputRoot || context.options.dryRun) return;
    for (const path of targets.map((target) => this.session.absolute(target))) {
      const twin = sourceRoot + path.slice(outputRoot.length);
      if (!/\.(ts|json)$/.test(path) || !isInside(path, outputRoot) || inputs.includes(twin)) continue;
      if (!engine.disk.exists(twin) || engine.disk.version(twin) === engine.disk.version(path)) continue;
      fail(
        `the source directory is not clean: ${context.typed(twin)} would be used in place of ${context.typed(path)}`,
        {
          location,
          fix: 'delete it, if an earlier build made it there',
        },
      );
    }
  }

  private async expandNow(rule: Rule): Promise<Recipe> {
    const { context, engine, request } = this.session;
    const { expandLateRecipe } = await import('../plan/plan-build.ts');
    const host = planHost(context, (path) => engine.disk.read(path));
    const { recipe, diagnostics, output } = expandLateRecipe(request, host, rule);
    for (const line of output) context.print(`${line}\n`);
    for (const diagnostic of diagnostics) context.report(diagnostic);
    this.session.sealable = false;
    return recipe;
  }

  private runStep(rule: Rule, recipe: Recipe, inputs: readonly string[]): Promise<void> {
    const { context, engine } = this.session;
    const targets = rule.targets.map((target) => this.session.absolute(target));
    const [first, ...others] = recipe.commands as [Command, ...Command[]];
    return engine.run({
      name: targets[0] as string,
      summary: first.summary
        ? this.withPathsAsShown(first.summary, rule)
        : context.summary('RULE', targets[0] as string),
      silent: first.summary === undefined,
      command: recipe.commands.map(({ text }) => text).join('; '),
      settings: JSON.stringify([recipe.shell, recipe.environment, recipe.always]),
      inputs,
      outputs: rule.phony ? [] : targets,
      rehearse: () => {
        if (!context.verbose) for (const { text } of recipe.commands) context.print(`${text}\n`);
      },
      run: async () => {
        for (const path of targets) if (!rule.phony) mkdirSync(dirname(path), { recursive: true });
        const captured: Uint8Array[] = [];
        await this.withTargetsGuarded(rule.phony ? [] : targets, async () => {
          for (const command of [{ ...first, summary: undefined }, ...others]) {
            const output = await this.execute(rule, recipe, command);
            if (output) captured.push(output);
          }
        });
        return this.conclude(rule, recipe, inputs, captured);
      },
    });
  }

  /** `$@` and `$<` are spelt for the recipe's directory. A short line names files as all the others do. */
  private withPathsAsShown(summary: string, { targets, prerequisites, phony }: Rule): string {
    const { session } = this;
    const files = [...(phony ? [] : targets), ...prerequisites].filter((file) => summary.includes(file));
    if (files.length === 0) return summary;
    const anyFile = new RegExp(`(?<=\\s)(${files.map((file) => file.replace(/\W/g, '\\$&')).join('|')})(?!\\S)`, 'g');
    return summary.replace(anyFile, (file) => session.context.displayPath(session.absolute(file)));
  }

  /** A recipe that fails may have left half a file, so a target that it touched is removed. */
  private async withTargetsGuarded(targets: readonly string[], work: () => Promise<void>): Promise<void> {
    const { disk } = this.session.engine;
    for (const path of targets) disk.exists(path);
    try {
      await work();
    } catch (thrown) {
      const touched = targets.filter((path) => disk.hasMoved(path));
      for (const path of touched) disk.forget(path);
      for (const path of touched) if (disk.version(path) !== 'directory') disk.remove(path);
      throw thrown;
    }
    for (const path of targets) disk.adopt(path);
  }

  /** Returns the command's output if it is to become the target. */
  private async execute(rule: Rule, recipe: Recipe, command: Command): Promise<Uint8Array | undefined> {
    const { context } = this.session;
    if (!context.verbose && command.summary) context.say(`  ${this.withPathsAsShown(command.summary, rule)}`);
    else if (!context.verbose && command.echo) context.say(command.text);

    const { execa } = await import('execa');
    const [shell, ...flags] = recipe.shell as [string, ...string[]];
    const overrides = Object.entries(recipe.environment).map(([name, value]) => [name, value ?? undefined]);
    const child = execa(shell, [...flags, command.text], {
      cwd: context.outputRoot,
      env: { ...context.request.environment, ...Object.fromEntries(overrides), [PARENT_BUILD]: context.outputRoot },
      extendEnv: false,
      stdin: rule.phony ? 'inherit' : 'ignore',
      encoding: 'buffer',
      buffer: { stdout: command.capture === true, stderr: false },
      stripFinalNewline: false,
      reject: false,
    });
    if (!command.capture) child.stdout?.on('data', (chunk) => context.terminal.stdout(chunk));
    child.stderr?.on('data', (chunk) => context.terminal.stderr(chunk));
    const { failed, exitCode, signalDescription, originalMessage, stdout } = await child;
    if (!failed) return command.capture ? stdout : undefined;

    const cause = exitCode === undefined ? (signalDescription ?? originalMessage) : `Error ${exitCode}`;
    const message = `recipe for '${rule.targets[0]}' failed: ${cause}`;
    const details = { location: rule.location, notes: [{ message: `the command was: ${command.text}` }] };
    if (!command.ignoreErrors) fail(message, details);
    context.report(warning(`${message} (ignored)`, { location: rule.location }));
    return undefined;
  }

  private conclude(rule: Rule, recipe: Recipe, inputs: readonly string[], captured: Uint8Array[]): Outcome {
    const { context, engine } = this.session;
    const target = this.session.absolute(rule.targets[0] as string);
    if (captured.length > 0 && engine.disk.write(target, Buffer.concat(captured))) context.announce('UPD', target);

    if (rule.phony) return { volatile: ' target is PHONY' };
    if (recipe.always) return { volatile: ': FORCE' };
    if (rule.targets.some((name) => !engine.disk.exists(this.session.absolute(name)))) {
      return { volatile: ' target missing' };
    }
    return { volatile: this.session.editedMeanwhile(inputs) };
  }
}
