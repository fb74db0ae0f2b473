import { place } from '../../ground/diagnostic.ts';
import { displayPath } from '../../ground/format-diagnostic.ts';
import { printExpression } from '../model/expression.ts';
import type { Expression } from '../model/model.ts';
import type { Values } from '../values/verdict.ts';

/** One line of an explanation, and under it what explains that line. It is what `--json` prints. */
export interface Reason {
  text: string;
  /** On a line that states an option's value. */
  symbol?: string;
  value?: string;
  file?: string;
  line?: number;
  causes: Reason[];
}

export function reason(text: string, at?: { file: string; line?: number }, causes: Reason[] = []): Reason {
  return { text, file: at?.file, line: at?.line, causes };
}

/** With each option's value after its name, as in `NET [=y] && HZ [=250]>100`. */
export function printBriefly(expression: Expression, values: Values): string {
  return printExpression(expression, (symbol) =>
    symbol.type && !symbol.isConstant ? `${symbol.name} [=${values.verdict(symbol).text}]` : symbol.name,
  );
}

/** The first few, and a count of the rest. */
export function few<T>(items: readonly T[], limit: number, describe: (item: T) => Reason): Reason[] {
  const shown = items.length > limit + 1 ? items.slice(0, limit) : items;
  const rest = items.length - shown.length;
  return [...shown.map(describe), ...(rest > 0 ? [reason(`and ${rest} more`)] : [])];
}

export function formatReason({ text, file, line, causes }: Reason, indent = ''): string {
  const where = file === undefined ? '' : `  (${place({ file: displayPath(file), line })})`;
  const below = causes.map((cause, index) => {
    const isLast = index === causes.length - 1;
    return `${indent}${isLast ? '└─' : '├─'} ${formatReason(cause, indent + (isLast ? '   ' : '│  '))}`;
  });
  return `${text}${where}\n${below.join('')}`;
}
