// The text of .config, and of the minimal configuration that savedefconfig writes.
import { type Dialect, LINUX } from '../model/dialect.ts';
import { Choice, type Entry, isLogical, NO, type Sym } from '../model/model.ts';
import { promptLevel } from '../values/evaluate.ts';
import { defaultText, isChangeable } from '../values/rules.ts';
import type { Values } from '../values/verdict.ts';
import { quote } from './assignments.ts';
import { headingOf, type Lookup } from './heading.ts';

/** `variable` gives what some headings hold: a version, and the time. */
export function formatConfig(values: Values, prefix: string, variable: Lookup = () => undefined): string {
  const { dialect } = values.model;
  const written = new Set<Sym>();
  let text = headingOf(values.model, variable);
  let followsMenu = false;
  const write = (entry: Entry) => {
    const { symbol, prompt } = entry;
    const heading = !symbol && promptLevel(entry, values) !== NO ? prompt?.text : undefined;
    if (heading !== undefined) {
      text += `\n#\n# ${heading}\n#\n`;
      followsMenu = false;
    } else if (symbol && !(symbol instanceof Choice) && values.verdict(symbol).isWritten && !written.has(symbol)) {
      if (dialect.writesHidden !== 'all') written.add(symbol);
      const isMarked =
        dialect.marksDefaults && !(symbol.choice?.members ?? [symbol]).some((each) => values.request(each));
      text += `${followsMenu ? '\n' : ''}${isMarked ? '# default:\n' : ''}${configLine(symbol, values, prefix)}\n`;
      followsMenu = false;
    }
    for (const inner of entry.body) write(inner);
    if (heading === undefined || entry.kind !== 'menu') return;
    if (dialect.endOfMenu === 'none' || (dialect.endOfMenu === 'filled' && entry.body.length === 0)) return;
    text += `# end of ${heading}\n`;
    followsMenu = true;
  };
  write(values.model.root);
  return text;
}

export function formatMinimalConfig(values: Values, prefix: string): string {
  const differs = (symbol: Sym) =>
    isChangeable(symbol, values) && values.verdict(symbol).text !== defaultText(symbol, values);
  const lines = writtenSymbols(values)
    .filter((symbol) => differs(symbol) && !(symbol.choice && values.verdict(symbol).tristate === NO))
    .map((symbol) => `${configLine(symbol, values, prefix)}\n`);
  return lines.join('');
}

export function writtenSymbols(values: Values): Sym[] {
  return values.model.options.filter((symbol) => values.verdict(symbol).isWritten);
}

/** A value as it stands after the `=`. */
export function configValue(symbol: Sym, text: string, dialect: Dialect = LINUX): string {
  return symbol.type === 'string' ? quote(text, dialect) : text;
}

/** A dialect that writes every option gives an `int` with no value as 0. */
export function writtenText(symbol: Sym, values: Values): string {
  return (
    values.verdict(symbol).text || (symbol.type === 'int' && values.model.dialect.writesHidden === 'all' ? '0' : '')
  );
}

function configLine(symbol: Sym, values: Values, prefix: string): string {
  const { dialect } = values.model;
  const name = prefix + symbol.name;
  const text = writtenText(symbol, values);
  return isLogical(symbol) && text === 'n' ? `# ${name} is not set` : `${name}=${configValue(symbol, text, dialect)}`;
}
