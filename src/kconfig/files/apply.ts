// Turns assignments into requests, checking each value against its symbol's type.
import { type Report, warning } from '../../ground/diagnostic.ts';
import { type Dialect, LINUX } from '../model/dialect.ts';
import { isLogical, type Sym } from '../model/model.ts';
import type { Configuration } from '../values/configuration.ts';
import { fitsType } from '../values/rules.ts';
import type { Request } from '../values/verdict.ts';
import { type Assignment, unquote } from './assignments.ts';

const EXPECTED = {
  bool: 'a bool is y or n',
  tristate: 'a tristate is y, m or n',
  int: 'an int is a decimal number with no leading zeros',
  hex: 'a hex is a hexadecimal number, such as 0x1f',
  string: 'a string stands between double quotes, on one line',
};

export interface Applied {
  /** What these lines asked of each symbol. */
  requests: Map<Sym, Request>;
  /** The lines that name no symbol of this tree. */
  unknown: Assignment[];
  /** How many lines had a value that does not fit the type. */
  invalid: number;
}

export function applyAssignments(assignments: readonly Assignment[], config: Configuration, report: Report): Applied {
  const applied: Applied = { requests: new Map(), unknown: [], invalid: 0 };
  const { dialect } = config.model;
  for (const assignment of assignments) {
    const { name, value, location } = assignment;
    const symbol = config.model.option(name);
    if (!symbol) {
      applied.unknown.push(assignment);
      continue;
    }
    // Kconfiglib writes a number that has no value as `CONFIG_X=`.
    if (!isLogical(symbol) && (assignment.isNotSetLine || (value === '' && symbol.type !== 'string'))) {
      config.unset(symbol);
      continue;
    }
    const text = requestText(symbol, value, dialect);
    if (text === undefined) {
      applied.invalid++;
      report(warning(`symbol value '${value}' invalid for ${name}`, { location, fix: expectedValue(symbol) }));
      continue;
    }
    if (symbol.type === 'string' && !dialect.rawStrings) noteLostBackslash(assignment, report);
    const earlier = applied.requests.get(symbol);
    if (earlier?.location) {
      const isPicked = dialect.choices === 'moded' && !!symbol.choice && earlier.text === 'y' && text === 'n';
      const isIgnored = dialect.repeatedLine === 'first' || isPicked;
      const notes = [
        { message: `it was first set here${isIgnored ? ', which stands' : ''}`, location: earlier.location },
      ];
      report(warning(`override: reassigning to symbol ${name}`, { location, notes }));
      if (isIgnored) continue;
    }
    applied.requests.set(symbol, config.set(symbol, text, location));
  }
  return applied;
}

/** A line may have been written for a dialect that keeps the backslash of `\n`. */
function noteLostBackslash({ name, value, location }: Assignment, report: Report): void {
  const lost = value.match(/\\./g)?.find((pair) => pair !== '\\\\' && pair !== '\\"');
  if (!lost) return;
  const message = `${lost} in the value of ${name} is read as ${lost[1]}, as in Linux`;
  report({ severity: 'note', message, location, fix: `write \\${lost} to keep the backslash` });
}

export function expectedValue(symbol: Sym): string | undefined {
  return symbol.type && EXPECTED[symbol.type];
}

/** As in Linux, only the first letter of a bool or a tristate counts, so `yes` and `no` work. */
export function requestText(symbol: Sym, value: string, dialect: Dialect = LINUX): string | undefined {
  const text = isLogical(symbol)
    ? value.charAt(0).toLowerCase()
    : symbol.type === 'string'
      ? unquote(value, dialect)
      : value;
  return text !== undefined && fitsType(symbol, text) ? text : undefined;
}
