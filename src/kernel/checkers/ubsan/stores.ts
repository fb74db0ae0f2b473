// What a module stores, and where. A negative number is taken for its bits, as `~mask` is. Wrapping is what ring indices,
// sequence numbers and hashes are for, and nothing but their names tells them from a length that overflows.
import { MANNER } from '../../../formats/instrumentation';
import { errname } from '../../core/errname';
import { access_hooks, type Direction, listen } from '../../core/hooks';
import { manner, place } from '../../core/place';
import { type Frame, module_frame, stack_trace_frames, stack_trace_save } from '../../core/stacktrace';
import { copy_out, linear_address } from '../../memory/access';
import { field_path, find_region, hex } from '../../memory/region';
import { ubsan_report } from './report';

// Each is matched against the end of a name, so `head_len` and `crc_errors` are ordinary numbers.
const HASH = /(^|_)(\w*hash|crc|c(he)?c?k?sum|seed|seq(no|num|uence)?(_(no|nr|num|number))?)\d*(_val(ue)?)?$/;
const RING =
  /^(in|out)$|(^|_)(head|tail|rd|wr|prod(ucer)?|cons(umer)?|(rd?|wr?|read|write)_?(ptr|pos))(_(ptr|pos|idx|index))?$/;
const INDEX = /(idx|index)$/;
const CLOCK = /(jiffies|ticks?)$/;
const HASHING = /hash|crc|c(he)?c?k?sum|(^|_)(p?rand(om)?|mix)\d*($|_)/;
/** The kernel's files that store a value as a module gave it. Any other, such as the atomics', wraps on purpose. */
const PASSES_ON = /^src\/kernel\/(memory\/|checkers\/|core\/hooks|fs\/uaccess|drivers\/mmio|include\/linux\/io\.)/;

/** The ring indices that have been seen to go round. What they are set from may count on for ever. */
const rings = new Set<string>();

listen(access_hooks, { storing: check_store, misaligned: check_alignment, state: check_element });

function check_store(value: unknown, type: string, size: number, address: number, field?: string): void {
  const is_below_zero = type[0] === 'u' && (value as number) < 0 && (manner & MANNER.lowers || is_errno(value));
  if (is_below_zero || !fits(value, type, size)) report_store(value, type, size, address, field);
}

/** -1 is as likely to be all ones. */
function is_errno(value: unknown): boolean {
  return (manner & MANNER.result) !== 0 && typeof value === 'number' && value < -1 && errname(value) !== null;
}

function fits(value: unknown, type: string, size: number): boolean {
  if (typeof value === 'bigint') return BigInt.asUintN(64, value) === value || BigInt.asIntN(64, value) === value;
  if (type === 'bool') return true;
  if (!Number.isInteger(value)) return false;
  const magnitude = (value as number) < 0 ? -1 - (value as number) : (value as number);
  // A 32-bit pattern is signed or not by the operator that last touched it.
  return size === 8 || magnitude < 2 ** (size * 8 - Number(size < 4 && type[0] === 's'));
}

function report_store(value: unknown, type: string, size: number, address: number, field?: string): void {
  const trace = stack_trace_save(undefined, check_store);
  const frames = stack_trace_frames(trace);
  const is_whole = typeof value === 'bigint' || Number.isInteger(value);
  const name = field ?? name_of(address);
  if (!module_frame(frames)) return;
  if (is_whole && (!is_made_by_module(frames) || is_meant_to_wrap(value, size, address, name, frames))) return;
  const bits = size * 8;
  const mask = size < 4 ? `& ${hex_mask(bits)}` : size === 4 ? '>>> 0' : 'BigInt.asUintN(64, x)';
  ubsan_report(
    'implicit-conversion',
    trace,
    `cannot represent ${String(value)} in type '${type}', which ${name || `the memory at ${hex(address)}`} has`,
    is_errno(value)
      ? `It is ${errname(value as number)}, which no test for < 0 will find there. Test it before it is stored.`
      : is_whole
        ? `Check the range, or use a wider type. If wrapping is meant, say so with ${mask} or wrapping_add(${type}, a, b).`
        : Number.isFinite(value)
          ? 'Division does not round here as it does in C. Use Math.trunc(a / b).'
          : 'It comes from a division by zero, a missing element or a value that was never set.',
  );
}

/** A 32-bit counter that has been counted all the way up is meant to go round, whatever it is called. */
function is_meant_to_wrap(value: unknown, size: number, address: number, name: string, frames: Frame[]): boolean {
  const words = (text: string): string => text.replace(/([a-z])([A-Z])/g, '$1_$2').toLowerCase();
  const last = words(name.slice(name.lastIndexOf('.') + 1)).replace(/\[\d+\]$/, '');
  if (HASH.test(last) || HASHING.test(words(module_frame(frames)?.function ?? ''))) return true;
  if (size >= 4 && (CLOCK.test(last) || value === 2 ** 32)) return true;
  if (!RING.test(last) && !INDEX.test(last)) return false;
  // A ring index gets there by a step of less than one turn. Any other index only ever goes round forwards.
  const step = Number(value) - held_at(address, size);
  if (Math.abs(step) < 2 ** (size * 8) && (step > 0 || RING.test(last))) rings.add(name);
  return rings.has(name);
}

function held_at(address: number, size: number): number {
  return linear_address(address) ? copy_out(address, size).reduceRight((sum, byte) => sum * 256 + byte, 0) : 0;
}

function check_alignment(address: number, type: string, size: number, direction: Direction, field?: string): void {
  const trace = stack_trace_save(undefined, check_alignment);
  if (!is_made_by_module(stack_trace_frames(trace))) return;
  ubsan_report(
    'misaligned-access',
    trace,
    `${direction === 'Read' ? 'load of' : 'store to'} misaligned address ${hex(address)} for type '${type}'${field ? ` (${field})` : ''}`,
    `which requires ${size} byte alignment`,
    `A pointer counts in bytes: the next element is at p + sizeof(${field ? 'the struct' : type}), and not at p + 1.`,
    'For a byte stream, use get_unaligned_le32() and its kin in linux/unaligned, or a packed struct.',
  );
}

/** An ordinary array grows when it is written, and one of objects is often read past its end on purpose. */
function check_element(holder: object, key: PropertyKey, direction: Direction): void {
  if (typeof key !== 'number' || key in holder) return;
  const is_typed = ArrayBuffer.isView(holder);
  if (!is_typed && !Array.isArray(holder)) return;
  const is_table = is_typed || /^(number|string)$/.test(typeof (holder as unknown[])[0]);
  if (direction === 'Write' ? !is_typed : !(manner & (is_table ? MANNER.assumes : MANNER.operand))) return;
  const { length } = holder as Uint8Array;
  if (!is_typed && key >= 0 && key < length) return;
  const text = place?.slice(place.indexOf('\t') + 1);
  ubsan_report(
    'array-index-out-of-bounds',
    stack_trace_save(undefined, check_element),
    `index ${key} is out of range for type '${holder.constructor.name}[${length}]'`,
    `${direction === 'Write' ? `The store to ${text} is dropped in silence` : `${text} gives undefined`}. Check the index.`,
  );
}

function is_made_by_module(frames: Frame[]): boolean {
  const maker = frames.find(({ file }) => !PASSES_ON.test(file));
  return maker !== undefined && maker === module_frame(frames);
}

function name_of(address: number): string {
  const region = find_region(address);
  return region ? field_path(address, region) || (region.kind === 'static' && region.name) || '' : '';
}

function hex_mask(bits: number): string {
  return `0x${'f'.repeat(bits / 4)}`;
}
