// The text of .config, and of the minimal configuration that savedefconfig writes.
import { Choice, type Entry, isLogical, type Model, NO, type Sym } from '../model/model.ts';
import { promptLevel } from '../values/evaluate.ts';
import { defaultText, isChangeable } from '../values/rules.ts';
import type { Values } from '../values/verdict.ts';
import { quote } from './assignments.ts';

export function formatConfig(values: Values, prefix: string): string {
  const written = new Set<Sym>();
  let text = banner(values.model);
  let followsMenu = false;
  const write = (entry: Entry) => {
    const { symbol, prompt } = entry;
    const heading = !symbol && promptLevel(entry, values) !== NO ? prompt?.text : undefined;
    if (heading !== undefined) {
      text += `\n#\n# ${heading}\n#\n`;
      followsMenu = false;
    } else if (symbol && !(symbol instanceof Choice) && values.verdict(symbol).isWritten && !written.has(symbol)) {
      written.add(symbol);
      text += `${followsMenu ? '\n' : ''}${configLine(symbol, values.verdict(symbol).text, prefix)}\n`;
      followsMenu = false;
    }
    for (const inner of entry.body) write(inner);
    if (heading === undefined || entry.kind !== 'menu') return;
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
    .map((symbol) => `${configLine(symbol, values.verdict(symbol).text, prefix)}\n`);
  return lines.join('');
}

export function writtenSymbols(values: Values): Sym[] {
  return values.model.options.filter((symbol) => values.verdict(symbol).isWritten);
}

export function bannerLines(model: Model): string[] {
  return ['Automatically generated file; DO NOT EDIT.', model.title];
}

export function banner(model: Model): string {
  return `#\n${bannerLines(model)
    .map((line) => `# ${line}\n`)
    .join('')}#\n`;
}

/** A value as it stands after the `=`. */
export function configValue(symbol: Sym, text: string): string {
  return symbol.type === 'string' ? quote(text) : text;
}

function configLine(symbol: Sym, text: string, prefix: string): string {
  const name = prefix + symbol.name;
  return isLogical(symbol) && text === 'n' ? `# ${name} is not set` : `${name}=${configValue(symbol, text)}`;
}
