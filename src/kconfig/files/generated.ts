// The files under include/ that carry the configuration to make, to TypeScript, to C and to Rust.
import { isLogical, NO, type Sym } from '../model/model.ts';
import { leadingNumber, wholeNumber, withBase } from '../model/numbers.ts';
import type { Values } from '../values/verdict.ts';
import { quote } from './assignments.ts';
import { writtenSymbols } from './dot-config.ts';
import { banner, bannerLines } from './heading.ts';

const TYPESCRIPT_TYPES = {
  bool: 'boolean',
  tristate: "'y' | 'm' | false",
  int: 'number',
  hex: 'number',
  string: 'string',
};

/** The options that have a value other than `n`, with its text. */
export function enabledOptions(values: Values): [Sym, string][] {
  return writtenSymbols(values)
    .filter((symbol) => !isLogical(symbol) || values.verdict(symbol).tristate !== NO)
    .map((symbol) => [symbol, values.verdict(symbol).text]);
}

/** Linux leaves strings as they are, for its scripts to read. `forMake` sees to it that make reads them back unharmed. */
export function formatAutoConf(values: Values, prefix: string, forMake: boolean): string {
  const lines = enabledOptions(values).map(
    ([{ name }, text]) => `${prefix}${name}=${forMake ? escapeForMake(text) : text}\n`,
  );
  return banner(values.model) + lines.join('');
}

/** Types only, so that the file does not change with the configuration. */
export function formatDeclarations({ model }: Values, prefix: string): string {
  let text = `// ${bannerLines(model)[0]}\n`;
  for (const { name, type, entries, role } of model.options) {
    if (!type || role === 'transitional' || !/^\w+$/.test(name)) continue;
    const prompt = entries.find((entry) => entry.prompt)?.prompt?.text;
    if (prompt) text += `/** ${inComment(prompt)} */\n`;
    text += `declare const ${prefix}${name}: ${TYPESCRIPT_TYPES[type]};\n`;
  }
  return text;
}

export function formatValuesJson(values: Values, prefix: string): string {
  const options = values.model.options.filter((symbol) => symbol.type && symbol.role !== 'transitional');
  const entries = options.map((symbol) => [prefix + symbol.name, typescriptValue(symbol, values)]);
  return `${JSON.stringify({ version: 1, values: Object.fromEntries(entries) }, undefined, 1)}\n`;
}

export function formatCHeader(values: Values, prefix: string): string {
  const lines = enabledOptions(values).map(([symbol, text]) => {
    const name = prefix + symbol.name;
    if (isLogical(symbol)) return `#define ${name}${text === 'm' ? '_MODULE' : ''} 1\n`;
    return `#define ${name} ${symbol.type === 'string' ? quote(text) : withBase(text, symbol.type)}\n`;
  });
  const heading = bannerLines(values.model).map((line) => ` * ${inComment(line)}\n`);
  return ['/*\n', ...heading, ' */\n', ...lines].join('');
}

export function formatRustFlags(values: Values, prefix: string): string {
  const lines = enabledOptions(values).map(([symbol, text]) => {
    const flag = `--cfg=${prefix}${symbol.name}`;
    return `${isLogical(symbol) ? `${flag}\n` : ''}${flag}=${quote(withBase(text, symbol.type))}\n`;
  });
  return lines.join('');
}

function typescriptValue(symbol: Sym, values: Values): boolean | number | string {
  const { text, isWritten } = values.verdict(symbol);
  if (symbol.type === 'bool') return text === 'y';
  if (symbol.type === 'tristate') return text !== 'n' && text;
  if (symbol.type === 'string') return text;
  return isWritten ? Number(wholeNumber(text, symbol.type) ?? leadingNumber(text, symbol.type)) : 0;
}

function inComment(text: string): string {
  return text.replaceAll('*/', '*\\/');
}

/** `$()` is empty: it keeps blanks at either end, and keeps a backslash from escaping what follows. */
function escapeForMake(text: string): string {
  return text
    .replaceAll('$', '$$$$')
    .replace(/^(?=\s)|(?<=[\s\\])$|(?<=\\)(?=#)/g, '$$()')
    .replaceAll('#', '\\#');
}
