// The rules that Kbuild files write for themselves. Their recipes run in the output directory, at most -j at a time.
import { mkdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname } from 'node:path';
import { fail, warning } from '../../ground/diagnostic.ts';
import { isInside } from '../../ground/paths.ts';
import { type Outcome, type Step, StepFailure } from '../engine/step.ts';
import type { Command, Recipe, Rule } from '../plan/plan.ts';
import { planHost } from './planning.ts';
import { type Causes, RuleTargets } from './rule-targets.ts';
import type { Session } from './session.ts';
import { runCommand } from './shell.ts';

/** A recipe, and a way to print what its `$(info)` and `$(warning)` said, which make does only if it runs. */
type Expanded = Recipe & { speak?(): void };

export class RecipeSteps {
  readonly targets: RuleTargets;
  /** Whether recipes run one at a time, and so in make's order. */
  readonly isSerial: boolean;
  private idle: number;
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly session: Session) {
    this.targets = new RuleTargets(session);
    this.idle = session.plan.serial ? 1 : (session.context.options.jobs ?? availableParallelism());
    this.isSerial = this.idle === 1;
  }

  /** Whether the targets are not ours to make, or not any longer, and make would find nothing to do for them. */
  leavesAlone(rule: Rule, causes: Causes, inputs: readonly string[]): boolean {
    const { targets, session } = this;
    targets.refresh(rule);
    const goesByAge = targets.goesByAge(rule);
    if (!(goesByAge || targets.isByProduct(rule)) || !targets.isUpToDate(rule, causes)) return false;
    if (goesByAge || !rule.recipe) session.engine.forget(this.nameOf(rule));
    else session.engine.accept(this.stepOf(rule, rule.recipe, inputs), this.conclude(rule, rule.recipe, inputs, false));
    return true;
  }

  /** `inputs` are its prerequisites, which are up to date. `forced` says that one of them is not a file. */
  async run(rule: Rule, inputs: readonly string[], forced: boolean): Promise<void> {
    const { context, engine } = this.session;
    if (rule.recipe?.commands.length === 0) return;
    if (this.idle-- <= 0) await new Promise<void>((resume) => this.waiting.push(resume));
    try {
      if (engine.hasStopped()) throw new StepFailure();
      // Expanding can write the target, with $(file).
      const expand = () => this.expandNow(rule);
      const recipe = rule.recipe ?? (await (context.options.dryRun ? expand() : this.targets.guard(rule, expand)));
      await engine.run(this.stepOf(rule, { ...recipe, always: recipe.always || forced }, inputs));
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

  private async expandNow(rule: Rule, newer?: readonly string[]): Promise<Expanded> {
    const { context, engine, request, plan } = this.session;
    const { expandLateRecipe } = await import('../plan/plan-build.ts');
    const host = planHost(context, (path) => engine.disk.read(path));
    const { recipe, diagnostics, output } = expandLateRecipe(request, host, plan, rule, newer);
    this.session.sealable = false;
    return {
      ...recipe,
      speak() {
        for (const line of output) context.print(`${line}\n`);
        for (const diagnostic of diagnostics) context.report(diagnostic);
      },
    };
  }

  private nameOf({ part, targets }: Rule): string {
    return this.session.absolute(part ?? (targets[0] as string));
  }

  private stepOf(rule: Rule, recipe: Expanded, inputs: readonly string[]): Step {
    const { context } = this.session;
    const summary = recipe.commands[0]?.summary;
    const goesByAge = this.targets.goesByAge(rule) && !(rule.forced && recipe.ifChanged);
    const step: Step = {
      name: this.nameOf(rule),
      summary: summary ? this.withPathsAsShown(summary, rule) : context.summary('RULE', this.nameOf(rule)),
      silent: summary === undefined,
      command: recipe.commands.map(({ text }) => text).join('; '),
      settings: JSON.stringify([recipe.shell, recipe.environment, recipe.always]),
      inputs,
      outputs: this.targets.filesOf(rule),
      otherReason: () => (goesByAge ? ' a newer prerequisite' : undefined),
      rehearse: () => {
        recipe.speak?.();
        if (!context.verbose) for (const { text } of recipe.commands) context.print(`${text}\n`);
      },
      run: async () => {
        const newer = recipe.readsNewer && !context.options.alwaysMake ? this.newerFor(rule, step) : undefined;
        await this.targets.guard(rule, async () =>
          this.execute(rule, newer ? await this.expandNow(rule, newer) : recipe),
        );
        return this.conclude(rule, recipe, inputs, goesByAge && this.targets.goesByAge(rule));
      },
    };
    return step;
  }

  /** What `$?` stands for, unless that is all the prerequisites. */
  private newerFor(rule: Rule, step: Step): string[] | undefined {
    const byAge = this.targets.newerThan(rule, rule);
    if (byAge === undefined || this.targets.goesByAge(rule)) return byAge;
    const changed = this.session.engine.changedInputs(step)?.map((path) => path.replace(/\/$/, ''));
    const isNewer = (path: string): boolean => changed?.includes(path) || !this.session.engine.disk.exists(path);
    return changed && rule.prerequisites.filter((name) => isNewer(this.session.absolute(name)));
  }

  /** `$@` and `$<` are spelt for the recipe's directory. A short line names files as all the others do. */
  private withPathsAsShown(summary: string, { targets, prerequisites, phony }: Rule): string {
    const { session } = this;
    const files = [...(phony ? [] : targets), ...prerequisites].filter((file) => summary.includes(file));
    if (files.length === 0) return summary;
    const anyFile = new RegExp(`(?<=\\s)(${files.map((file) => file.replace(/\W/g, '\\$&')).join('|')})(?!\\S)`, 'g');
    return summary.replace(anyFile, (file) => session.context.displayPath(session.absolute(file)));
  }

  private async execute(rule: Rule, recipe: Expanded): Promise<void> {
    const { context, engine } = this.session;
    const files = this.targets.filesOf(rule);
    for (const directory of [this.session.absolute(rule.directory), ...files.map((path) => dirname(path))]) {
      mkdirSync(directory, { recursive: true });
    }
    recipe.speak?.();
    const outputs: Uint8Array[][] = [];
    for (const [index, command] of recipe.commands.entries()) {
      this.echo(rule, index === 0 ? { ...command, summary: undefined } : command);
      const { failure, captured } = await runCommand(context, recipe, command, rule.phony);
      if (failure) this.reportFailure(rule, command, failure);
      else if (command.capture) outputs.push(captured);
    }
    const target = this.session.absolute(rule.targets[0] as string);
    if (outputs.length > 0 && engine.disk.write(target, Buffer.concat(outputs.flat()))) context.announce('UPD', target);
  }

  private echo(rule: Rule, { summary, echo, text }: Command): void {
    const { context } = this.session;
    if (!context.verbose && summary) context.say(`  ${this.withPathsAsShown(summary, rule)}`);
    else if (!context.verbose && echo) context.say(text);
  }

  private reportFailure({ targets, location }: Rule, { text, ignoreErrors }: Command, cause: string): void {
    const message = `recipe for '${targets[0]}' failed: ${cause}`;
    if (!ignoreErrors) fail(message, { location, notes: [{ message: `the command was: ${text}` }] });
    this.session.context.report(warning(`${message} (ignored)`, { location }));
  }

  private conclude(rule: Rule, recipe: Recipe, inputs: readonly string[], goesByAge: boolean): Outcome {
    const { disk } = this.session.engine;
    // An empty file is a stamp, which has only its time to say that something happened.
    const reads = { files: [], times: inputs.filter((path) => disk.holds(path, '')) };
    if (rule.phony) return { volatile: ' target is PHONY' };
    if (recipe.always) return { reads, volatile: ': FORCE' };
    if (goesByAge) return { reads, volatile: ' a newer prerequisite' };
    if (!this.targets.filesOf(rule).every((path) => disk.exists(path))) return { reads, volatile: ' target missing' };
    return { reads, volatile: this.session.editedMeanwhile(inputs) };
  }
}
