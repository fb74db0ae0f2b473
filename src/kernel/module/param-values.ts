// Between the text of a parameter and its value, for each of the types that `module_param` takes.

import { EINVAL, ENOSPC, ERANGE, EROFS } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { kstrtobool, kstrtoll, kstrtoull } from 'linux/kstrtox';
import type { Param, ParamRow, ParamType } from 'linux/moduleparam';
import { encodeUtf8 } from '../../formats/utf8';

/** Why a text was refused. */
class Rejection {
  constructor(
    readonly error: number,
    /** What would have been taken. */
    readonly expected?: string,
  ) {}
}

const CHARP_SIZE = 1025;
const SAFE = BigInt(Number.MAX_SAFE_INTEGER);

/** The width in bits, negative if the type is signed. */
const WIDTHS = { byte: 8, short: -16, ushort: 16, int: -32, uint: 32, hexint: 32, long: -64, ulong: 64, ullong: 64 };

/** Sets a parameter, or leaves it as it was. `text` is undefined for a bare name. */
export async function set_param(param: ParamRow, text: string | undefined): Promise<Rejection | undefined> {
  if (param.kind === 'callback') {
    const error = await param.ops.set(text);
    return error < 0 ? new Rejection(error) : undefined;
  }
  const value = parse_param(param, text);
  if (value instanceof Rejection) return value;
  if (param.kind === 'array' && param.nump !== undefined) {
    const given = value as unknown[];
    param.value.splice(0, given.length, ...given);
    if (param.nump) param.nump.value = given.length;
  } else param.value = value;
  return undefined;
}

/** Why the value that a parameter starts with could not have been given to it, if it could not. */
export function check_default(param: ParamRow): Rejection | undefined {
  // The text of an array of strings does not say where they end.
  if (param.kind === 'callback' || (param.kind === 'array' && param.type === 'charp')) return undefined;
  const is_unset = param.value === null || (param.kind === 'array' && param.value.length === 0);
  const parsed = is_unset ? undefined : parse_param(param, whole_text(param));
  return parsed instanceof Rejection ? parsed : undefined;
}

/** What sysfs shows, without its newline. */
export function get_param(param: ParamRow): string {
  if (param.kind === 'callback') return param.ops.get?.() ?? '';
  if (param.kind !== 'array' || !param.nump) return whole_text(param);
  return whole_text({ ...param, value: param.value.slice(0, param.nump.value) });
}

/** Of an array, this has the elements past its count too. */
export function whole_text(param: ParamRow): string {
  if (param.kind === 'callback') return get_param(param);
  if (param.kind === 'string') return param.value;
  const values = param.kind === 'array' ? param.value : [param.value];
  return values.map((value) => format_scalar(param.type, value)).join(',');
}

export function __param_set(type: ParamType, text: string | undefined, variable: Param<unknown>): number {
  const value = parse_scalar(type, text, typeof checked(variable).value === 'bigint');
  if (value instanceof Rejection) return value.error;
  variable.value = value;
  return 0;
}
EXPORT_SYMBOL(__param_set);

export function __param_get(type: ParamType, variable: Param<unknown>): string {
  return format_scalar(type, checked(variable).value);
}
EXPORT_SYMBOL(__param_get);

function checked(variable: Param<unknown>): Param<unknown> {
  if (variable && typeof variable === 'object') return variable;
  throw new TypeError('the parameter has no variable: write module_param_cb(name, ops, variable, perm)');
}

function parse_param(param: Exclude<ParamRow, { kind: 'callback' }>, text: string | undefined): unknown {
  if (param.kind === 'string') return parse_string(text, param.size);
  if (param.kind === 'scalar') {
    const value = parse_scalar(param.type, text, typeof param.value === 'bigint');
    const is_disabled = param.type === 'bool_enable_only' && param.value && value === false;
    return is_disabled ? new Rejection(-EROFS, 'only Y, now that it is on') : value;
  }
  const texts = text?.split(',');
  if (!texts || texts.length > param.max)
    return new Rejection(-EINVAL, `1 to ${param.max} values, with commas between`);
  const values = texts.map((element) => parse_scalar(param.type, element, true));
  return values.find((value) => value instanceof Rejection) ?? values;
}

function parse_scalar(type: ParamType, text: string | undefined, allows_bigint: boolean): unknown {
  if (type === 'charp') return parse_string(text, CHARP_SIZE);
  if (type in WIDTHS) return parse_number(WIDTHS[type as keyof typeof WIDTHS], text ?? '', allows_bigint);
  const flag = { value: false };
  if (kstrtobool(text ?? '1', flag)) return new Rejection(-EINVAL, 'Y, N, 1, 0, on or off');
  return type === 'bint' ? Number(flag.value) : flag.value !== (type === 'invbool');
}

function parse_number(width: number, text: string, allows_bigint: boolean): number | bigint | Rejection {
  const is_wide = Math.abs(width) === 64;
  const span = 2n ** BigInt(Math.abs(width));
  let [least, most] = width < 0 ? [-span / 2n, span / 2n - 1n] : [0n, span - 1n];
  if (is_wide && !allows_bigint) [least, most] = [least && -SAFE, SAFE];

  const parsed = { value: 0n };
  const error = (width < 0 ? kstrtoll : kstrtoull)(text, 0, parsed);
  const { value } = parsed;
  if (error || value < least || value > most)
    return new Rejection(error || -ERANGE, `an integer from ${least} to ${most}`);
  return is_wide && allows_bigint ? value : Number(value);
}

function parse_string(text: string | undefined, size: number): string | Rejection {
  if (text !== undefined && encodeUtf8(text).length < size) return text;
  return new Rejection(text === undefined ? -EINVAL : -ENOSPC, `a string of at most ${size - 1} bytes`);
}

function format_scalar(type: ParamType, value: unknown): string {
  if (typeof value === 'boolean') return value !== (type === 'invbool') ? 'Y' : 'N';
  if (type === 'hexint') return `0x${(value as number).toString(16).padStart(6, '0')}`;
  return String(value ?? '(null)');
}
