// Kconfig keeps numbers as the text that they were written in, and reads them as C does: 64 bits wide.
import type { SymbolType } from './model.ts';

const MAX_SIGNED = (1n << 63n) - 1n;
const MAX_UNSIGNED = (1n << 64n) - 1n;
/** In any base, this many are more than 64 bits. */
const ENOUGH_DIGITS = 24;

const DECIMAL = /^\s*([+-]?)(\d+)/;
const HEXADECIMAL = /^\s*([+-]?)(?:0x(?=[\da-f]))?([\da-f]+)/i;
const OCTAL = /^\s*([+-]?)(0[0-7]*)/;

/** Whether a user may give this text to a symbol of this type. Only numbers have a form. */
export function isWellFormed(text: string, type: SymbolType | undefined): boolean {
  if (type === 'int') return /^-?(0|[1-9]\d*)$/.test(text);
  return type !== 'hex' || /^(0x)?[\da-f]+$/i.test(text);
}

/** Gives a hex value the `0x` that a user may leave out. */
export function withBase(text: string, type: SymbolType | undefined): string {
  return type === 'hex' && !/^0x/i.test(text) ? `0x${text}` : text;
}

/** The number that the text starts with, or 0; one too large for a signed word is the largest that fits. */
export function leadingNumber(text: string, type: SymbolType | undefined): bigint {
  const value = scan(text, type)?.value ?? 0n;
  return value > MAX_SIGNED ? MAX_SIGNED : value < -MAX_SIGNED - 1n ? -MAX_SIGNED - 1n : value;
}

/** The number that the whole text is, if it is one and fits. Only `hex` is unsigned. */
export function wholeNumber(text: string, type: SymbolType | undefined): bigint | undefined {
  const scanned = scan(text, type);
  if (scanned?.length !== text.length) return undefined;
  const [least, most] = type === 'hex' ? [-MAX_UNSIGNED, MAX_UNSIGNED] : [-MAX_SIGNED - 1n, MAX_SIGNED];
  return scanned.value >= least && scanned.value <= most ? scanned.value : undefined;
}

/** With no numeric type to go by, the prefix gives the base. */
function scan(text: string, type: SymbolType | undefined): { value: bigint; length: number } | undefined {
  const isHexadecimal = type === 'hex' || (type !== 'int' && /^\s*[+-]?0x/i.test(text));
  const isOctal = !isHexadecimal && type !== 'int' && OCTAL.test(text);
  const match = (isHexadecimal ? HEXADECIMAL : isOctal ? OCTAL : DECIMAL).exec(text);
  if (!match) return undefined;
  const digits = match[2]?.replace(/^0+(?=.)/, '').slice(0, ENOUGH_DIGITS);
  const magnitude = BigInt(`${isHexadecimal ? '0x' : isOctal ? '0o' : ''}${digits}`);
  return { value: match[1] === '-' ? -magnitude : magnitude, length: match[0].length };
}
