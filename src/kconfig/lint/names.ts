// Names that no Kconfig file defines, in Kconfig files and in Kbuild files. A name that is defined in a file which this
// configuration does not read, such as another architecture's, is taken to be meant.
import { didYouMean } from '../../ground/spelling.ts';
import { forEachSymbol } from '../model/expression.ts';
import { type Entry, type Expression, isLogical, type Place } from '../model/model.ts';
import type { Project } from '../project.ts';
import type { TreeSources } from '../why/sources.ts';
import { type Finding, finding } from './finding.ts';

/** Each one searches all the names of the tree. */
const MAX_SUGGESTIONS = 20;

export class UndefinedNames {
  private suggestions = 0;

  constructor(
    private readonly project: Project,
    private readonly sources: TreeSources,
  ) {}

  inKconfig(): Finding[] {
    const { root, options, choices } = this.project.model;
    const findings = new Map<string, Finding>();
    const check = (at: Place, ...expressions: (Expression | undefined)[]): void => {
      for (const expression of expressions) {
        forEachSymbol(expression, ({ name, isConstant, entries }) => {
          if (isConstant || entries.length > 0 || /^(-?\d+|0x[\da-f]+|)$/i.test(name) || this.isDefined(name)) return;
          const message = `${name} is not defined by any Kconfig file`;
          findings.set(
            `${at.file}:${at.line}:${name}`,
            finding('undefined-symbol', at, message, this.suggestion(name)),
          );
        });
      }
    };
    const entries: Entry[] = [root];
    for (const { dependsOn, visibleIf, prompt, body } of entries) {
      for (const condition of [...dependsOn, ...visibleIf]) check(condition, condition.expression);
      if (prompt) check(prompt, prompt.condition);
      for (const entry of body) entries.push(entry);
    }
    for (const symbol of [...options, ...choices]) {
      // A bare word is a fair way to write a string, or a hexadecimal number.
      const isLiteral = (value: Expression): boolean =>
        value.op === 'symbol' &&
        !isLogical(symbol) &&
        (symbol.type === 'hex' ? /^[\da-f]+$/i : /[^A-Z\d_]/).test(value.name);
      const named = (...values: Expression[]): Expression[] => values.filter((value) => !isLiteral(value));
      for (const each of symbol.defaults) check(each, each.condition, ...named(each.value));
      for (const each of symbol.ranges) check(each, each.condition, ...named(each.low, each.high));
      for (const each of [...symbol.selects, ...symbol.implies]) check(each, each.condition, each.target);
    }
    return [...findings.values()];
  }

  /** `files` are found as Kconfig files are. A name that one of them assigns to is an ordinary variable. */
  inKbuild(files: readonly string[]): Finding[] {
    const prefix = this.project.prefix.replace(/\W/g, '\\$&') || 'CONFIG_';
    const use = new RegExp(`(?:\\$[({]|ifn?def\\s+)${prefix}(\\w+)(?=[)}:\\s]|$)`, 'g');
    const assignment = new RegExp(`^\\s*(?:export\\s+|override\\s+)?${prefix}(\\w+)\\s*[:+?]?=`);
    const assigned = new Set(['SHELL']);
    const uses: [string, Place][] = [];
    for (const file of files) {
      for (const [index, text] of this.sources.linesOf(file).entries()) {
        if (!text.includes(this.project.prefix)) continue;
        assigned.add(assignment.exec(text)?.[1] ?? '');
        for (const [, name = ''] of text.replace(/(^|[^\\])#.*/, '$1').matchAll(use))
          uses.push([name, { file, line: index + 1 }]);
      }
    }
    return uses
      .filter(([name]) => !assigned.has(name) && !this.isDefined(name))
      .map(([name, at]) => {
        const message = `${this.project.prefix}${name} is not defined by any Kconfig file`;
        return finding('undefined-in-kbuild', at, message, this.suggestion(name));
      });
  }

  private isDefined(name: string): boolean {
    return Boolean(this.project.model.named.get(name)?.entries.length || this.sources.definitionOf(name));
  }

  private suggestion(name: string): string | undefined {
    const { model } = this.project;
    const bare = this.project.withoutPrefix(name);
    if (bare !== name && model.option(bare)) return `write ${bare}: a Kconfig file does not use the prefix`;
    if (++this.suggestions > MAX_SUGGESTIONS) return undefined;
    return didYouMean(
      name,
      model.options.map((symbol) => symbol.name),
    );
  }
}
