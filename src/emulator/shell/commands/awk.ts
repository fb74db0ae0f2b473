// The awk that load scripts use to find a major number: one condition, and the fields to print. Any other program is refused.
import { linesOf } from '../channel.ts';
import type { Command } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { forEachInput } from './inputs.ts';
import { matcherFor } from './matcher.ts';
import { posixRegExp } from './posix-regexp.ts';

const TERM = String.raw`\$(?:\d+|NF)|"[^"\\]*"|-?\d+|[A-Za-z_]\w*`;
const CONDITION = String.raw`(${TERM})\s*(==|!=|<=?|>=?)\s*(${TERM})|(?:(${TERM})\s*(!?~)\s*)?/((?:[^/\\]|\\.)*)/`;
const ACTION = String.raw`\{\s*print\b((?:\s*(?:,\s*)?(?:${TERM})(?!\w))*)\s*(;\s*exit\s*)?;?\s*\}`;
const PROGRAM = new RegExp(String.raw`^(?:${CONDITION})?\s*(?:${ACTION})?$`);
const NUMBER = /^\s*[-+]?\d+(\.\d*)?\s*$/;

export const awk: Command = {
  operands: 'PROGRAM [FILE...]',
  summary: `print fields of the lines that meet a condition, as in '$2 == "mem" { print $1 }'`,
  arity: [1, Number.POSITIVE_INFINITY],
  optionsFirst: true,
  options: {
    'field-separator': { short: 'F', value: 'CHARACTER', help: 'what separates fields, if not blanks' },
    assign: { short: 'v', value: 'NAME=VALUE', help: 'set a variable' },
  },
  async run(call) {
    const [program = '', ...paths] = call.args;
    const [isRead, left, comparison, right = '', subject = '$0', tilde, pattern, printed = '', exits] =
      PROGRAM.exec(program.trim()) ?? [];
    const separator = call.options.get('field-separator') ?? ' ';
    if (!isRead || separator.length !== 1) {
      const fix =
        'it runs only [CONDITION] [{ print TERMS[; exit] }], where CONDITION is /RE/, TERM ~ /RE/ or TERM == TERM';
      throw new CommandError('this program is beyond this awk', `${fix}, and -F is one character`);
    }
    const [, variable, assigned = ''] = /^(\w+)=(.*)$/s.exec(call.options.get('assign') ?? '') ?? [];
    const matches = pattern && matcherFor(new RegExp(posixRegExp(pattern, 'extended').source, 'gs'), pattern);
    let [line, fields, number, isOver] = ['', [] as string[], 0, false];
    const value = (term: string): string => {
      if (term.startsWith('$')) return [line, ...fields][term === '$NF' ? fields.length : Number(term.slice(1))] ?? '';
      if (term === 'NR' || term === 'NF') return String(term === 'NR' ? number : fields.length);
      if (/^["\d-]/.test(term)) return term.replaceAll('"', '');
      if (term === variable) return assigned;
      throw new CommandError(`${term} has no value`, 'one variable can be given one, with -v');
    };
    await forEachInput(call, paths, async (chunks) => {
      for await (const bytes of isOver ? [] : linesOf(chunks)) {
        line = bytes.toString().replace(/\n$/, '');
        fields = separator === ' ' || line === '' ? (line.match(/[^ \t]+/g) ?? []) : line.split(separator);
        number++;
        if (matches && (matches(value(subject)) === null) !== (tilde === '!~')) continue;
        if (left && !compare(value(left), comparison as string, value(right), `${left}${right}`.includes('"')))
          continue;
        const terms = printed.match(new RegExp(`${TERM}|,`, 'g')) ?? ['$0'];
        const isWanted = await call.print(`${terms.map((term) => (term === ',' ? ' ' : value(term))).join('')}\n`);
        isOver = !isWanted || exits !== undefined;
        if (isOver) break;
      }
    });
  },
};

function compare(left: string, comparison: string, right: string, isText: boolean): boolean {
  const isNumeric = !isText && NUMBER.test(left) && NUMBER.test(right);
  const [a, b] = isNumeric ? [Number(left), Number(right)] : [left, right];
  if (comparison === '!=') return a !== b;
  return comparison.includes(a === b ? '=' : a < b ? '<' : '>');
}
