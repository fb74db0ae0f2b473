// A symbol as plain data, for the library and for `--json`.
import { helpText } from '../model/help.ts';
import { placeOf, type Sym } from '../model/model.ts';
import { isChangeable } from './rules.ts';
import type { Values } from './verdict.ts';

export interface SymbolInfo {
  /** Without the prefix. */
  name: string;
  type: 'bool' | 'tristate' | 'int' | 'hex' | 'string';
  value: string;
  /** Whether `set` has any say in the value now. */
  changeable: boolean;
  prompt: string | undefined;
  help: string | undefined;
  definitions: { file: string; line: number }[];
}

/** Undefined for a symbol with no type. */
export function summarize(symbol: Sym, values: Values): SymbolInfo | undefined {
  if (!symbol.type) return undefined;
  const help = symbol.entries.find((entry) => entry.help)?.help;
  return {
    name: symbol.name,
    type: symbol.type,
    value: values.verdict(symbol).text,
    changeable: isChangeable(symbol, values),
    prompt: symbol.entries.find((entry) => entry.prompt)?.prompt?.text,
    help: help && helpText(help),
    definitions: symbol.entries.map(placeOf),
  };
}
