// The files that rules name as targets. One that tkbuild made is judged by content, like any output. Of any other there
// is no record, and someone may have written it, so it is judged as make would: by its age.
import { rmSync } from 'node:fs';
import { warning } from '../../ground/diagnostic.ts';
import { isInside } from '../../ground/paths.ts';
import { copyWithTimes, type Standing } from '../engine/ownership.ts';
import type { Rule } from '../plan/plan.ts';
import type { Session } from './session.ts';

/** A rule's prerequisites as make weighs them, with those of missing intermediate files in their place. */
export type Causes = Pick<Rule, 'prerequisites' | 'indirect' | 'forced'>;

export class RuleTargets {
  /** Each target as it was before any recipe ran. */
  private readonly atStart = new Map<string, { standing: Standing; modified: number }>();
  /** Those that another rule's recipe wrote in this build. */
  private readonly byProducts = new Set<string>();

  constructor(private readonly session: Session) {
    const { disk, ownership } = session.engine;
    for (const path of session.plan.rules.flatMap((rule) => this.filesOf(rule))) {
      this.atStart.set(path, { standing: ownership.standing(path), modified: disk.modified(path) });
    }
  }

  filesOf({ phony, targets }: Rule, among: readonly string[] = targets): string[] {
    return phony ? [] : among.map((target) => this.session.absolute(target));
  }

  /** Looks again, since the recipes so far may have written more than their own targets. */
  refresh(rule: Rule): void {
    const { engine, context } = this.session;
    for (const path of rule.part || context.options.dryRun ? [] : this.filesOf(rule)) {
      if (!engine.disk.hasMoved(path)) continue;
      engine.disk.adopt(path);
      if (!['absent', 'ours'].includes(this.atStart.get(path)?.standing ?? '')) continue;
      engine.ownership.claim([path]);
      this.byProducts.add(path);
    }
  }

  isByProduct(rule: Rule): boolean {
    return this.filesOf(rule).some((path) => this.byProducts.has(path));
  }

  /** Several double-colon rules share one file, so none of them can have a record of it. */
  goesByAge(rule: Rule): boolean {
    return rule.part !== undefined || this.filesOf(rule).some((path) => this.isTheirs(rule, path));
  }

  /** The prerequisites for which make would run the rule. Undefined if a target is missing. */
  newerThan(rule: Rule, { prerequisites, indirect }: Causes): string[] | undefined {
    const { disk } = this.session.engine;
    const modified = (path: string) =>
      (rule.part ? this.atStart.get(path)?.modified : undefined) ?? disk.modified(path);
    const ages = this.filesOf(rule, rule.wanted).map(modified);
    if (ages.length === 0 || ages.includes(Number.POSITIVE_INFINITY)) return undefined;
    const isNewer = (name: string): boolean => disk.modified(this.session.absolute(name)) > Math.min(...ages);
    return prerequisites.filter((name) => !indirect.includes(name) && isNewer(name));
  }

  /** Whether make would leave the targets as they are. */
  isUpToDate(rule: Rule, causes: Causes): boolean {
    const { engine, context } = this.session;
    if (context.options.alwaysMake || this.newerThan(rule, causes)?.length !== 0) return false;
    const altered = this.filesOf(rule).filter((path) => engine.ownership.standing(path) === 'altered');
    // Under if_changed, FORCE only has the command compared, and Linux would find it unchanged.
    if (causes.forced && !(altered.length > 0 && rule.recipe?.ifChanged)) return false;
    for (const file of isDefault(rule) || rule.part ? [] : altered) {
      const fix = 'remove it to have it made again, or remove its rule to keep it as a source';
      engine.report(
        warning('this file was changed after its rule made it, and is left so', { location: { file }, fix }),
      );
    }
    return true;
  }

  /** A recipe that fails may have left half a file. So a target that it touched is removed, or put back if not ours. */
  async guard<T>(rule: Rule, work: () => T | Promise<T>): Promise<T> {
    const { disk, ownership } = this.session.engine;
    const targets = this.filesOf(rule);
    const copies = new Map<string, string>();
    for (const path of targets) {
      const standing = ownership.standing(path);
      if (standing === 'ours' || standing === 'absent' || disk.version(path) === 'directory') continue;
      copies.set(path, ownership.keep(path));
      if (standing !== 'foreign') this.session.context.report(ownership.replacing(path, copies.get(path) as string));
    }
    const unfinished = targets.filter((path) => ownership.standing(path) === 'unfinished');
    for (const path of unfinished) if (!rule.precious && copies.delete(path)) disk.remove(path);
    const versions = targets.map((path) => disk.version(path));
    const disown = ownership.begin(targets);
    let failed = true;
    try {
      const result = await work();
      failed = false;
      return result;
    } finally {
      for (const [index, path] of targets.entries()) {
        const copy = copies.get(path);
        const touched = disk.hasMoved(path);
        const isUndone = failed && touched && !rule.precious;
        if (isUndone && copy) copyWithTimes(copy, path);
        disk.adopt(path);
        if (isUndone && !copy && disk.version(path) !== 'directory') disk.remove(path);
        if ((touched || disk.version(path) !== versions[index]) && !isUndone && disk.exists(path))
          ownership.claim([path]);
        else disown(path);
        if (copy && ownership.standing(path) === 'foreign') rmSync(copy, { force: true });
      }
    }
  }

  /** Beside the sources, a change to a generated file is taken as meant. In a directory of outputs, it is damage. */
  private isTheirs(rule: Rule, path: string): boolean {
    const { context, engine } = this.session;
    const standing = engine.ownership.standing(path);
    if (standing !== 'altered') return standing === 'foreign';
    return isDefault(rule) || context.sourceRoot === context.outputRoot || !isInside(path, context.outputRoot);
  }
}

/** Such a rule only supplies a file that is missing, which is then there to be edited. */
function isDefault({ prerequisites, forced }: Rule): boolean {
  return prerequisites.length === 0 && !forced;
}
