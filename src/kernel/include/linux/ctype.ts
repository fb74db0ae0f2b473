// Kinds of characters. A character is a byte, as `u8.load` gives, or a string of one. As in Linux, bytes from 160 on are Latin-1.

type Char = number | string;

/** Whether it is a capital letter. */
export function isupper(c: Char): boolean {
  return /[A-Z\xc0-\xd6\xd8-\xde]/.test(text_of(c));
}

/** Whether it is a small letter. */
export function islower(c: Char): boolean {
  return /[a-z\xdf-\xf6\xf8-\xff]/.test(text_of(c));
}

/** Whether it is a letter. */
export function isalpha(c: Char): boolean {
  return isupper(c) || islower(c);
}

/** Whether it is 0 to 9. */
export function isdigit(c: Char): boolean {
  return /\d/.test(text_of(c));
}

/** Whether it is a hexadecimal digit. */
export function isxdigit(c: Char): boolean {
  return /[\da-fA-F]/.test(text_of(c));
}

/** Whether it is a letter or a digit. */
export function isalnum(c: Char): boolean {
  return isalpha(c) || isdigit(c);
}

/** Whether it is white space. */
export function isspace(c: Char): boolean {
  return /[\t-\r \xa0]/.test(text_of(c));
}

/** Whether it is visible, or a space. */
export function isprint(c: Char): boolean {
  return /[ -~\xa0-\xff]/.test(text_of(c));
}

/** Whether it is visible. */
export function isgraph(c: Char): boolean {
  return isprint(c) && !isspace(c);
}

/** Whether it is visible, and no letter or digit. */
export function ispunct(c: Char): boolean {
  return isgraph(c) && !isalnum(c);
}

/** Whether it is a control character. */
export function iscntrl(c: Char): boolean {
  return isascii(c) && !isprint(c);
}

/** Whether it is below 128. */
export function isascii(c: Char): boolean {
  return text_of(c).charCodeAt(0) < 0x80;
}

/** The capital of a small letter. Anything else stays as it is. */
export function toupper(c: number): number;
export function toupper(c: string): string;
export function toupper(c: Char): Char {
  return shifted(c, islower(c) ? -0x20 : 0);
}

/** The small form of a capital letter. Anything else stays as it is. */
export function tolower(c: number): number;
export function tolower(c: string): string;
export function tolower(c: Char): Char {
  return shifted(c, isupper(c) ? 0x20 : 0);
}

function shifted(c: Char, by: number): Char {
  return typeof c === 'number' ? (c & 0xff) + by : by ? String.fromCharCode(c.charCodeAt(0) + by) : c;
}

function text_of(c: Char): string {
  if (typeof c === 'number') return String.fromCharCode(c & 0xff);
  if (c.length > 1) throw new RangeError(`'${c}' is more than one character`);
  return c;
}
