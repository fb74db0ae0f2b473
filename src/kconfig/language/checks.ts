// Warnings about properties that do not fit their symbol's type.
import { type Report, warning } from '../../ground/diagnostic.ts';
import { isLogical, isNumeric, type Model, type Place, placeOf, type Sym } from '../model/model.ts';
import { isWellFormed } from '../model/numbers.ts';

type Warn = (place: Place, message: string) => void;

export function checkProperties(model: Model, report: Report): void {
  const warn: Warn = (place, message) => report(warning(message, { location: placeOf(place) }));
  for (const symbol of model.options) {
    if (!symbol.type) warn(symbol.entries[0] as Place, `config symbol '${symbol.name}' defined without type`);
    else if (!isLogical(symbol)) checkNonLogical(symbol, warn);
    for (const range of symbol.ranges) {
      if (!isNumeric(symbol)) warn(range, 'range is only allowed for int or hex symbols');
      else if (!givesNumber(range.low, symbol) || !givesNumber(range.high, symbol)) warn(range, 'range is invalid');
    }
  }
  for (const choice of model.choices) {
    for (const fallback of choice.defaults) {
      if (fallback.value.op !== 'symbol') warn(fallback, "a choice's default must be a single symbol");
      else if (fallback.value.choice !== choice) {
        warn(fallback, `choice default symbol '${fallback.value.name}' is not contained in the choice`);
      }
    }
  }
}

function checkNonLogical(symbol: Sym, warn: Warn): void {
  const { name, type } = symbol;
  for (const fallback of symbol.defaults) {
    if (fallback.value.op !== 'symbol') warn(fallback, `default for config symbol '${name}' must be a single symbol`);
    else if (isNumeric(symbol) && !givesNumber(fallback.value, symbol)) warn(fallback, `'${name}': number is invalid`);
  }
  for (const push of [...symbol.selects, ...symbol.implies]) {
    warn(push, `'${name}' has the type ${type}, and only a bool or a tristate can select or imply`);
  }
  for (const push of [...symbol.selectedBy, ...symbol.impliedBy]) {
    warn(push, `'${name}' has the type ${type}, and only a bool or a tristate can be selected or implied`);
  }
}

function givesNumber(operand: Sym, symbol: Sym): boolean {
  return operand.type ? isNumeric(operand) : isWellFormed(operand.name, symbol.type);
}
