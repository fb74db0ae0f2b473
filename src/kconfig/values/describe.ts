// The help page of an entry and the summary of a symbol, in the form of Linux's configurators.
import { allOf, conditionsOfPrompt, dependenciesOf } from '../model/conditions.ts';
import { helpText } from '../model/help.ts';
import type { MenuTree } from '../model/menu-tree.ts';
import { Choice, type Entry, MODULE, NO, type Push, type Sym, YES } from '../model/model.ts';
import { firstActive } from './evaluate.ts';
import { listPushes, printWithValues } from './explain.ts';
import type { Values } from './verdict.ts';

export function describeEntry(entry: Entry, values: Values, menus: MenuTree, prefix: string): string {
  const { symbol, help } = entry;
  const name = symbol && !(symbol instanceof Choice) ? `${prefix}${symbol.name}:\n\n` : '';
  const text = help
    ? `${name}${helpText(help)}${help.endsWith('\n\n') ? '\n' : ''}`
    : 'There is no help available for this option.';
  return `${text}\n${symbol ? describeSymbol(symbol, values, menus) : ''}`;
}

/** `jumpKey` may give a key to show beside a prompt's location, for a search that can jump there. */
export function describeSymbol(
  symbol: Sym,
  values: Values,
  menus: MenuTree,
  jumpKey?: (entry: Entry) => string,
): string {
  const show = (operand: Sym) => values.verdict(operand).text;
  const lines: string[] = [];
  if (!(symbol instanceof Choice)) {
    lines.push(
      `Symbol: ${symbol.name} [=${show(symbol)}]`,
      `Type  : ${symbol.type === 'int' ? 'integer' : (symbol.type ?? 'unknown')}`,
    );
  }
  const range = firstActive(symbol.ranges, values);
  if (range) lines.push(`Range : [${show(range.low)} ${show(range.high)}]`);
  for (const entry of symbol.entries.toSorted((a, b) => Number(!a.prompt) - Number(!b.prompt))) {
    lines.push(...describeDefinition(entry, values));
    if (entry.prompt) lines.push(...describeLocation(entry, values, menus, jumpKey?.(entry) ?? ''));
  }
  const targets = (heading: string, pushes: readonly Push[]) =>
    pushes.length > 0
      ? [`${heading}: ${printWithValues({ op: '&&', operands: pushes.map((push) => push.target) }, values)}`]
      : [];
  lines.push(
    ...targets('Selects', symbol.selects),
    ...listPushes('Selected by', symbol.selectedBy, [YES, MODULE, NO], values),
    ...targets('Implies', symbol.implies),
    ...listPushes('Implied by', symbol.impliedBy, [YES, MODULE, NO], values),
  );
  return `${lines.join('\n')}\n\n\n`;
}

function describeDefinition(entry: Entry, values: Values): string[] {
  const { prompt, file, line } = entry;
  const dependencies = dependenciesOf(entry);
  const visibility = prompt ? conditionsOfPrompt(prompt) : [];
  const lines = [`Defined at ${file}:${line}`];
  if (prompt) lines.push(`  Prompt: ${prompt.text}`);
  if (dependencies.length > 0) lines.push(`  Depends on: ${printWithValues(allOf(dependencies), values)}`);
  if (visibility.length > dependencies.length)
    lines.push(`  Visible if: ${printWithValues(allOf(visibility), values)}`);
  return lines;
}

function describeLocation(entry: Entry, values: Values, menus: MenuTree, key: string): string[] {
  const steps = menus.pathTo(entry).map(({ entry: { prompt, symbol } }, depth) => {
    const value = symbol && !(symbol instanceof Choice) ? ` (${printWithValues(symbol, values)})` : '';
    return `${' '.repeat(4 + 2 * depth)}-> ${prompt?.text ?? ''}${value}`;
  });
  return ['  Location:', ...steps.slice(0, -1), ...steps.slice(-1).map((last) => key + last.slice(key.length))];
}
