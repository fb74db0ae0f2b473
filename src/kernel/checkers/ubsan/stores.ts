// What a module stores, and where. A negative number is taken for its bits, as `~mask` is. Wrapping is what ring indices,
// sequence numbers and hashes are for, and nothing but their names tells them from a length that overflows.
import { MANNER } from '../../../formats/instrumentation';
import { access_hooks, type Direction, listen } from '../../core/hooks';
import { manner, place } from '../../core/place';
import { type Frame, module_frame, stack_trace_frames, stack_trace_save } from '../../core/stacktrace';
import { field_path, find_region, hex } from '../../memory/region';
import { ubsan_report } from './report';

const WRAPS =
  /(^|[^a-z])(head|tail|in|out|[rw]d?(ptr|pos|idx)|wr(ptr|pos|idx)?|rd|idx|index|prod(ucer)?|cons(umer)?|seq(no|num|uence)?|\w*hash\w*|crc\d*|c(he)?c?k?sum|seed|jiffies|ticks?)($|[^a-z])/i;
/** The kernel's files that store a value as a module gave it. Any other, such as the atomics', wraps on purpose. */
const PASSES_ON = /^src\/kernel\/(memory\/|checkers\/|core\/hooks|fs\/uaccess|drivers\/mmio|include\/linux\/io\.)/;

listen(access_hooks, { storing: check_store, misaligned: check_alignment, state: check_element });

function check_store(value: unknown, type: string, size: number, address: number, field?: string): void {
  const is_below_zero = manner & MANNER.lowers && type[0] === 'u' && (value as number) < 0;
  if (is_below_zero || !fits(value, type, size)) report_store(value, type, size, address, field);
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
  if (is_whole && (!is_made_by_module(frames) || is_meant_to_wrap(value, size, name, frames))) return;
  const bits = size * 8;
  const mask = size < 4 ? `& ${hex_mask(bits)}` : size === 4 ? '>>> 0' : 'BigInt.asUintN(64, x)';
  ubsan_report(
    'implicit-conversion',
    trace,
    `cannot represent ${String(value)} in type '${type}', which ${name || `the memory at ${hex(address)}`} has`,
    is_whole
      ? `Check the range, or use a wider type. If wrapping is meant, say so with ${mask} or wrapping_add(${type}, a, b).`
      : Number.isFinite(value)
        ? 'Division does not round here as it does in C. Use Math.trunc(a / b).'
        : 'It comes from a division by zero, a missing element or a value that was never set.',
  );
}

/** A 32-bit counter that has been counted all the way up is meant to go round, whatever it is called. */
function is_meant_to_wrap(value: unknown, size: number, name: string, frames: Frame[]): boolean {
  const words = (text: string): string => text.replace(/([a-z])([A-Z])/g, '$1_$2');
  const last = name.slice(name.lastIndexOf('.') + 1);
  const in_hash = /hash|crc|sum|rand|mix/i.test(module_frame(frames)?.function ?? '');
  return WRAPS.test(words(last)) || in_hash || (size === 4 && value === 2 ** 32);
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

function check_element(holder: object, key: PropertyKey, direction: Direction): void {
  if (direction !== 'Write' || typeof key !== 'number' || !ArrayBuffer.isView(holder) || key in holder) return;
  const { length } = holder as Uint8Array;
  ubsan_report(
    'array-index-out-of-bounds',
    stack_trace_save(undefined, check_element),
    `index ${key} is out of range for type '${holder.constructor.name}[${length}]'`,
    `The store to ${place?.slice(place.indexOf('\t') + 1)} is dropped in silence. Check the index.`,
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
