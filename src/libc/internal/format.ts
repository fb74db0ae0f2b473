// The conversions of printf and scanf.
import { __kernel, bytes_of, errno } from './system';

const PRINTED = /%([-+ #0]*)(\*|\d+)?(?:\.(\*|\d*))?(hh|h|ll|l|z|j|t|L)?([a-zA-Z%])/g;
const SCANNED = /\s+|%(\*?)(\d*)(hh|h|ll|l|z)?(\[\^?\]?[^\]]*\]|[a-zA-Z%])|[^%\s]/gy;
const NUMBERS: Record<string, RegExp> = {
  d: /^[-+]?\d+/,
  u: /^[-+]?\d+/,
  i: /^[-+]?(0x[\da-f]+|0[0-7]*|\d+)/i,
  o: /^[-+]?[0-7]+/,
  x: /^[-+]?(0x)?[\da-f]+/i,
  f: /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?/i,
};

export function print(template: string, values: unknown[]): string {
  let next = 0;
  const take = (): unknown =>
    next < values.length ? values[next++] : __kernel.abort(`printf: too few arguments for ${JSON.stringify(template)}`);
  return template.replace(
    PRINTED,
    (whole, given: string, wide = '', precise: string | undefined, length = '', type: string) => {
      if (type === '%') return '%';
      const width = Number(wide === '*' ? take() : wide);
      const asked = precise === undefined ? -1 : Number(precise === '*' ? take() : precise);
      const precision = asked < 0 ? undefined : asked;
      const flags = width < 0 ? `${given}-` : given;
      const pad = (text: string): string => (flags.includes('-') ? text.padEnd(Math.abs(width)) : text.padStart(width));
      if (type === 'm') return pad(__kernel.strerror(errno));
      const value = take();
      if ('diuoxX'.includes(type)) {
        // C's forms differ from the kernel's for a zero, and where there is a precision.
        const is_zero = Number(value) === 0;
        const kept = flags.replace(precision === undefined ? '' : /0/g, '').replace(is_zero ? /#/g : '', '');
        const digits = precision === undefined ? '' : `.${precision}`;
        return __kernel.format(
          `%${kept}${Math.abs(width) || ''}${digits}${/^h*$/.test(length) ? length : 'll'}${type}`,
          value,
        );
      }
      if (type === 'c') return pad(typeof value === 'number' ? String.fromCharCode(value & 0xff) : String(value));
      if (type === 'p') return pad(value ? __kernel.format('%#llx', value) : '(nil)');
      if (type === 's')
        return pad(
          !value && value !== ''
            ? '(null)'
            : __kernel.decode(bytes_of(typeof value === 'number' ? value : String(value), precision)),
        );
      if (!'fFeEgG'.includes(type)) return __kernel.abort(`printf: there is no conversion ${whole}`);
      const number = Number(value);
      const sign = number < 0 || Object.is(number, -0) ? '-' : (flags.match(/\+/) ?? flags.match(/ /) ?? [''])[0];
      const digits = floating(Math.abs(number), type.toLowerCase(), precision ?? 6);
      const is_filled = flags.includes('0') && !flags.includes('-') && Number.isFinite(number);
      const text = pad(sign + digits.padStart(is_filled ? width - sign.length : 0, '0'));
      return type < 'a' ? text.toUpperCase() : text;
    },
  );
}

function floating(number: number, type: string, precision: number): string {
  if (!Number.isFinite(number)) return Number.isNaN(number) ? 'nan' : 'inf';
  if (type === 'f')
    return number < 1e21 ? number.toFixed(precision) : `${BigInt(number)}${(0).toFixed(precision).slice(1)}`;
  if (type === 'e') return number.toExponential(precision).replace(/(e[-+])(\d)$/, '$10$2');
  const digits = Math.max(precision, 1);
  const exponent = Number(number.toExponential(digits - 1).split('e')[1]);
  const text =
    exponent < -4 || exponent >= digits
      ? floating(number, 'e', digits - 1)
      : floating(number, 'f', digits - 1 - exponent);
  return text.replace(/(\.\d*?)0*(?=e|$)/, '$1').replace(/\.(?=e|$)/, '');
}

/** Where a conversion puts its result: in `value`, or for text and characters at an address. */
export type Target = { value: unknown } | number;

/** `is_short` says that more input could have changed the result. */
export function scan(
  input: string,
  template: string,
  targets: Target[],
): { count: number; used: number; is_short: boolean } {
  let [at, count] = [0, 0];
  const skip_blanks = (): void => {
    while (/\s/.test(input[at] ?? '')) at++;
  };
  for (const [whole, skips, width, , type] of template.matchAll(SCANNED)) {
    if (!whole.trim() || (type && type !== 'c' && type[0] !== '[')) skip_blanks();
    if (!whole.trim()) continue;
    if (at >= input.length) return { count: count || -1, used: at, is_short: true };
    if (!type || type === '%') {
      if (input[at] !== whole[0]) break;
      at++;
      continue;
    }
    const field = input.slice(at, at + (Number(width) || (type === 'c' ? 1 : input.length)));
    const [text] = pattern_for(type).exec(field) ?? [];
    if (text === undefined) break;
    at += text.length;
    if (!skips) assign(targets[count++], type, text);
  }
  return { count, used: at, is_short: false };
}

function pattern_for(type: string): RegExp {
  if (type[0] === '[') return new RegExp(`^[${type.slice(1, -1).replace(/[\\\]]/g, '\\$&')}]+`);
  return (
    { s: /^\S+/, c: /^.+/s }[type] ??
    NUMBERS[type.toLowerCase().replace(/[eg]/, 'f')] ??
    __kernel.abort(`scanf: there is no conversion %${type}`)
  );
}

function assign(target: Target | undefined, type: string, text: string): void {
  const is_text = 'sc['.includes(type[0]);
  if (typeof target === 'object')
    target.value = is_text
      ? text
      : 'feg'.includes(type)
        ? Number(text)
        : parse_integer(text, { i: 0, o: 8, x: 16, X: 16 }[type] ?? 10).value;
  else if (is_text && target !== undefined) __kernel.store(target, __kernel.encode(type === 'c' ? text : `${text}\0`));
  else __kernel.abort(`scanf: %${type} needs an object with a value, as in { value: 0 }`);
}

/** As `strtol` reads it. `used` is 0 if there is no number. */
export function parse_integer(text: string, base: number): { value: number; used: number } {
  const [prefix, sign, hex] = (base === 0 || base === 16 ? /^\s*([-+]?)(0x(?=[\da-f]))?/i : /^\s*([-+]?)/).exec(
    text,
  ) as RegExpExecArray;
  const radix = hex ? 16 : base || (text[prefix.length] === '0' ? 8 : 10);
  let used = prefix.length;
  while (Number.parseInt(text[used] ?? '', 36) < radix) used++;
  if (used === prefix.length) return { value: 0, used: 0 };
  const magnitude = Number.parseInt(text.slice(prefix.length, used), radix);
  return { value: sign === '-' ? 0 - magnitude : magnitude, used };
}
