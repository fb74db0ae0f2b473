import { encodeText } from '../../../ground/text.ts';
import { parseInteger } from '../arithmetic.ts';
import { Collector } from '../channel.ts';
import type { Call, Command } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { unescaped } from './escapes.ts';

const DIRECTIVE = /(%[-+ #0]*(?:\*|\d*)(?:\.(?:\*|\d*))?[hl]*.?)/s;
const PARTS = /^%([-+ #0]*)(\*|\d*)(?:\.(\*|\d*))?[hl]*([diouxXcsb])$/;
const RADIXES: Record<string, number> = { o: 8, x: 16, X: 16 };
const WIDEST = 1 << 24;

export const printf: Command = {
  operands: 'FORMAT [ARG...]',
  summary: 'print by a format, with %s %b %c %d %u %o %x and \\n \\101 \\x41, in one write',
  arity: [1, Number.POSITIVE_INFINITY],
  async run({ args, print, complain }) {
    const [format = '', ...values] = args[0] === '--' ? args.slice(1) : args;
    const output = new Collector();
    const operands = new Operands(values, complain);
    // The format is used again for as long as it takes operands.
    do {
      for (const [index, piece] of format.split(DIRECTIVE).entries()) {
        const isDirective = index % 2 === 1 && piece !== '%%';
        const { bytes, isCut } = isDirective
          ? converted(piece, operands)
          : unescaped(piece.replace('%%', '%'), 'format');
        output.add(bytes);
        if (isCut) return print(output.bytes());
      }
    } while (operands.taken > 0 && operands.taken < values.length);
    return print(output.bytes());
  },
};

class Operands {
  taken = 0;

  constructor(
    private readonly values: string[],
    private readonly complain: Call['complain'],
  ) {}

  text(): string {
    return this.values[this.taken++] ?? '';
  }

  integer(): bigint {
    const text = this.text();
    if (/^['"]/.test(text)) return BigInt(encodeText(text)[1] ?? 0);
    const value = text === '' ? 0n : parseInteger(text);
    if (value !== undefined && value < 2n ** 64n && value >= -(2n ** 63n)) return value;
    this.complain(`${text}: expected a whole number of at most 64 bits`);
    return 0n;
  }
}

function converted(directive: string, operands: Operands): { bytes: Buffer; isCut: boolean } {
  const [, flags = '', widthText, precisionText, letter] = PARTS.exec(directive) ?? [];
  if (!letter) throw new CommandError(`${directive}: invalid directive`, 'there are %s %b %c %d %i %u %o %x %X and %%');
  const amount = (text: string | undefined): number => Number(text === '*' ? operands.integer() : (text ?? -1));
  const [signedWidth, precision] = [amount(widthText), amount(precisionText)];
  const [width, isLeft] = [Math.abs(signedWidth), signedWidth < 0 || flags.includes('-')];
  if (Math.max(width, precision) > WIDEST) throw new CommandError(`${directive}: a field has at most ${WIDEST} bytes`);

  let field: { bytes: Buffer; isCut: boolean };
  if ('sbc'.includes(letter)) {
    const text = operands.text();
    field = letter === 'b' ? unescaped(text, 'argument') : { bytes: encodeText(text), isCut: false };
    if (letter === 'c') field.bytes = Buffer.of(field.bytes[0] ?? 0);
    else if (precision >= 0) field.bytes = field.bytes.subarray(0, precision);
  } else {
    const zeroWidth = flags.includes('0') && !isLeft && precision < 0 ? width : 0;
    field = { bytes: Buffer.from(integerText(operands.integer(), letter, flags, precision, zeroWidth)), isCut: false };
  }
  const blanks = Buffer.alloc(Math.max(0, width - field.bytes.length), ' ');
  return { ...field, bytes: Buffer.concat(isLeft ? [field.bytes, blanks] : [blanks, field.bytes]) };
}

function integerText(given: bigint, letter: string, flags: string, precision: number, zeroWidth: number): string {
  const isSigned = 'di'.includes(letter);
  const value = isSigned ? given : BigInt.asUintN(64, given);
  let digits = value === 0n && precision === 0 ? '' : (value < 0n ? -value : value).toString(RADIXES[letter]);
  digits = digits.padStart(precision, '0');
  let prefix = '';
  if (isSigned) prefix = value < 0n ? '-' : (['+', ' '].find((flag) => flags.includes(flag)) ?? '');
  else if (flags.includes('#') && letter === 'o') digits = digits.replace(/^0?/, '0');
  else if (flags.includes('#') && letter !== 'u' && value !== 0n) prefix = '0x';
  const text = prefix + digits.padStart(zeroWidth - prefix.length, '0');
  return letter === 'X' ? text.toUpperCase() : text;
}
