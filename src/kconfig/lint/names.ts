// Names that no Kconfig file defines, in Kconfig files and in Kbuild files. A name that is defined in a file which this
// configuration does not read, such as another architecture's, is taken to be meant.
import { resolve } from 'node:path';
import { Lines } from '../../ground/lines.ts';
import { didYouMean } from '../../ground/spelling.ts';
import { readText } from '../../ground/text.ts';
import { forEachSymbol } from '../model/expression.ts';
import { type Entry, type Expression, isLogical, type Model, type Place, type Sym } from '../model/model.ts';
import type { Project } from '../project.ts';
import { unreadDefinitions } from '../tree-files.ts';
import { type Finding, finding } from './finding.ts';

/** Each one searches all the names of the tree. */
const MAX_SUGGESTIONS = 20;

const COMMENT = /(?<!\\)#/;
export const NUMBER = /^(-?\d+|0x[\da-f]+|)$/i;

export class UndefinedNames {
  readonly definedElsewhere: ReadonlyMap<string, Place>;
  private readonly spellings = new Map<string, string | undefined>();
  private suggestions = 0;

  constructor(
    private readonly project: Project,
    kconfigFiles: string[],
  ) {
    this.definedElsewhere = unreadDefinitions(project, kconfigFiles);
  }

  inKconfig(): Finding[] {
    const findings = new Map<string, Finding>();
    forEachUse(this.project.model, ({ name, isConstant, entries }, at) => {
      if (isConstant || entries.length > 0 || NUMBER.test(name) || this.isDefined(name)) return;
      const message = `${name} is not defined by any Kconfig file`;
      findings.set(`${at.file}:${at.line}:${name}`, finding('undefined-symbol', at, message, this.suggestion(name)));
    });
    return [...findings.values()];
  }

  /** A name that any of these makefiles assigns to, or defines with `-D`, is the build's own. */
  inKbuild(files: readonly string[], included: readonly string[] = []): Finding[] {
    const { prefix, tree } = this.project;
    const prefixed = `${prefix.replace(/\W/g, '\\$&') || 'CONFIG_'}(\\w+)`;
    const use = new RegExp(`(?:\\$[({]|ifn?def[ \\t]+)${prefixed}(?=[)}:\\s]|$)`, 'g');
    const assignment = new RegExp(
      `^[ \\t]*(?:(?:export|override)[ \\t]+)?${prefixed}[ \\t]*[:+?]?=|-D${prefixed}`,
      'gm',
    );
    const read = (file: string): string => readText(resolve(tree.source, file)) ?? '';
    const texts = files.map((file) => ({ file, text: read(file) }));
    const uses: (Place & { name: string })[] = [];
    for (const { file, text } of texts) {
      let lines: Lines | undefined;
      for (let found = use.exec(text); found; found = use.exec(text)) {
        const name = found[1] as string;
        if (name === 'SHELL' || this.isDefined(name)) continue;
        lines ??= new Lines(text);
        const index = lines.indexAt(found.index);
        if (!COMMENT.test(text.slice(lines.startOf(index), found.index))) uses.push({ name, file, line: index + 1 });
      }
    }
    const everything = [...texts.map(({ text }) => text), ...included.map(read)].join('\n');
    const assigned = new Set([...everything.matchAll(assignment)].map(([, name, defined]) => name ?? defined));
    return uses
      .filter(({ name }) => !assigned.has(name))
      .map(({ name, ...at }) => {
        const message = `${prefix}${name} is not defined by any Kconfig file`;
        return finding('undefined-in-kbuild', at, message, this.suggestion(name));
      });
  }

  private isDefined(name: string): boolean {
    return Boolean(this.project.model.named.get(name)?.entries.length) || this.definedElsewhere.has(name);
  }

  private suggestion(name: string): string | undefined {
    const { model } = this.project;
    const bare = this.project.withoutPrefix(name);
    if (bare !== name && model.option(bare)) return `write ${bare}: a Kconfig file does not use the prefix`;
    if (/^(yes|true|on|no|false|off|Y|M|N)$/.test(name)) return 'if a value is meant, write y, m or n';
    if (++this.suggestions > MAX_SUGGESTIONS) return undefined;
    if (!this.spellings.has(name)) this.spellings.set(name, didYouMean(name, this.project.optionNames));
    return this.spellings.get(name);
  }
}

/** Visits each word that a Kconfig line means as the name of a symbol. */
function forEachUse({ root, options, choices }: Model, visit: (symbol: Sym, at: Place) => void): void {
  let place: Place = root;
  const visitHere = (symbol: Sym): void => visit(symbol, place);
  const look = (at: Place, expression: Expression | undefined): void => {
    place = at;
    forEachSymbol(expression, visitHere);
  };
  const entries: Entry[] = [root];
  for (const { dependsOn, visibleIf, prompt, body } of entries) {
    for (const condition of dependsOn) look(condition, condition.expression);
    for (const condition of visibleIf) look(condition, condition.expression);
    if (prompt) look(prompt, prompt.condition);
    for (const entry of body) entries.push(entry);
  }
  for (const symbol of [...options, ...choices]) {
    for (const fallback of symbol.defaults) {
      look(fallback, fallback.condition);
      if (!isLiteral(fallback.value, symbol)) look(fallback, fallback.value);
    }
    for (const range of symbol.ranges) {
      look(range, range.condition);
      for (const end of [range.low, range.high]) if (!isLiteral(end, symbol)) look(range, end);
    }
    for (const push of symbol.implies.length > 0 ? [...symbol.selects, ...symbol.implies] : symbol.selects) {
      look(push, push.condition);
      look(push, push.target);
    }
  }
}

/** A bare word is a fair way to write a string, or a hexadecimal number. */
function isLiteral(value: Expression, owner: Sym): boolean {
  if (value.op !== 'symbol' || isLogical(owner)) return false;
  return (owner.type === 'hex' ? /^[\da-f]+$/i : /[^A-Z\d_]/).test(value.name);
}
