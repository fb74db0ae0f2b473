// `${name#pattern}` and its three kin.
import { matchesWildcard } from '../../ground/wildcard.ts';
import { ExpansionError } from './command-error.ts';

/** How many characters may be matched, over all the places at which the value could be cut. */
const MOST_WORK = 1 << 24;

/** Takes away the shortest or, with a doubled operator, the longest start (`#`) or end (`%`) that matches. */
export function trim(value: string, operator: string, pattern: string): string {
  const isStart = operator.startsWith('#');
  // The plain text at the pattern's two ends rules out most places cheaply.
  const plain = pattern.split(/[*?[\]\\]/);
  const [head = '', tail = ''] = [plain[0], plain.at(-1)];
  let work = 0;
  for (let step = 0; step <= value.length; step++) {
    const length = operator.length === 1 ? step : value.length - step;
    const cut = isStart ? length : value.length - length;
    const piece = isStart ? value.slice(0, cut) : value.slice(cut);
    if (!piece.startsWith(head) || !piece.endsWith(tail)) continue;
    if (matchesWildcard(pattern, piece)) return isStart ? value.slice(cut) : value.slice(0, cut);
    work += length;
    if (work > MOST_WORK) throw new ExpansionError(`the value is too long to match with ${operator}${pattern}`);
  }
  return value;
}
