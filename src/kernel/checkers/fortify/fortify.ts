// Holds a pointer that came from an array field to that field. A pointer is a bare number, and the address of a struct is
// also that of its first field, so where it came from takes two witnesses. A view says that it has given the
// address of an array, and the compiler says which arguments are that very read plus an offset.
import type { ArrayLayout, Layout, Struct } from 'linux/layout_types';
import { printk } from 'linux/printk';
import { warn_at } from '../../core/bug';
import { this_task } from '../../core/context';
import { access_hooks, type Direction, listen } from '../../core/hooks';
import { on_module } from '../../core/module-notifier';
import { first_time_at } from '../../core/once';
import { place } from '../../core/place';
import { format_site, stack_trace_save } from '../../core/stacktrace';
import type { Task } from '../../core/task';
import { describe_history, find_region } from '../../memory/region';

interface ArrayField {
  readonly start: number;
  readonly layout: ArrayLayout;
  /** `struct foo.bar`. */
  readonly field: string;
  /** The place of the read that gave it. */
  readonly where: string | null;
}

/** An argument of a call that is being made. */
interface Argument {
  readonly array: ArrayField;
  readonly pointer: number;
  readonly where: string;
  readonly call: number;
  readonly task: Task;
  /** Where the call's last write through it ended. A terminator or padding is written separately. */
  written_to: number;
}

/** The arrays that the latest read gave. A pattern takes several at once. */
let latest: ArrayField[] = [];
/** An element that its array does not have, and that a function has returned. */
let returned: { array: ArrayField; pointer: number } | null = null;
let args: Argument[] = [];
/** A view of an element that its array does not have. Making one is harmless, and using it is not. */
let stray: { array: ArrayField; start: number; layout: Struct } | null = null;

listen(access_hooks, {
  addressed: note_array,
  array_at: array_just_read,
  pointing: begin_argument,
  pointed: end_call,
  viewed: check_view,
  loaded: check_load,
  stored: check_store,
  copied: check_copy,
});
on_module('gone', () => {
  args = [];
  stray = null;
  returned = null;
});

function note_array(start: number, layout: Layout, field: string): void {
  if (returned?.pointer === start) returned = null;
  // An array of one element or none is the old way to write a flexible one, or marks a position.
  if (!('element' in layout) || (layout as ArrayLayout).length <= 1) return;
  const array = { start, layout: layout as ArrayLayout, field, where: place };
  latest = [array, ...latest.filter((one) => one.where === place && one.field !== field)];
}

/** The place is still that of the read, and has its source text. A function asks for a parameter as `[value, position]`. */
function array_just_read(value: unknown): ArrayField | undefined {
  if (typeof value !== 'number') return args.length > 0 && Array.isArray(value) ? array_passed(value) : undefined;
  return latest[0]?.where === place ? latest.find(({ start }) => start === value) : undefined;
}

/** The place is still that of the call. The argument is used up, so that no other call from that line takes it. */
function array_passed([value, position]: unknown[]): ArrayField | undefined {
  if (typeof position !== 'number') return undefined;
  const wanted = `${place?.split('\t')[0]}\t${position}`;
  const index = args.findLastIndex(
    ({ where, pointer, task }) => where === wanted && pointer === value && task === this_task,
  );
  return index < 0 ? undefined : args.splice(index, 1)[0].array;
}

/** What is being returned belongs to call 0. */
function begin_argument(pointer: number, array: object, where: string, call: number): void {
  if (call === 0) {
    returned = holds(array as ArrayField, pointer, 1) ? null : { array: array as ArrayField, pointer };
    return;
  }
  args.push({ array: array as ArrayField, pointer, where, call, task: this_task, written_to: pointer });
}

function end_call(call: number): void {
  if (args.length > 0) args = args.filter((one) => one.call !== call || one.task !== this_task);
}

function check_view(start: number, layout: Struct): void {
  if (stray?.layout === layout) stray = null;
  const array = returned?.pointer === start ? returned.array : args.length > 0 && argument_for(start, 'Read')?.array;
  if (array && !holds(array, start, 1)) stray = { array, start, layout };
}

function check_load(address: number, size: number, field?: string): void {
  if (stray || returned || args.length > 0) check(address, size, 'Read', field);
}

function check_store(address: number, size: number, field?: string): void {
  if (stray || returned || args.length > 0) check(address, size, 'Write', field);
}

function check_copy(destination: number, source: number, size: number): void {
  check_store(destination, size);
  check_load(source, size);
}

function check(address: number, size: number, direction: Direction, field: string | undefined): void {
  if (field) {
    if (stray && field.startsWith(`${stray.layout.name}.`) && holds(stray, address, size))
      report_overrun(stray.array, stray.start, stray.layout.size, direction);
    return;
  }
  if (returned?.pointer === address) report_overrun(returned.array, address, size, direction);
  const argument = argument_for(address, direction);
  if (!argument || size === 0) return;
  if (direction === 'Write') argument.written_to = address + size;
  if (!holds(argument.array, address, size)) report_overrun(argument.array, address, size, direction);
}

function argument_for(address: number, direction: Direction): Argument | undefined {
  const own = args.filter(({ where, task }) => place?.startsWith(where) && task === this_task);
  return (
    own.findLast(({ pointer }) => pointer === address) ??
    own.find(
      ({ array, written_to }) =>
        holds(array, address, 1) ||
        (direction === 'Write' && address === written_to && array.layout.element.size === 1),
    )
  );
}

function holds({ start, layout }: { start: number; layout: Layout }, address: number, size: number): boolean {
  return address >= start && address + size <= start + layout.size;
}

function report_overrun(
  { start, layout, field }: ArrayField,
  address: number,
  size: number,
  direction: Direction,
): void {
  const region = find_region(start);
  const is_inside = region?.live && address >= region.start && address + size <= region.start + region.size;
  if (!region || (CONFIG_KASAN && !is_inside)) return;
  const trace = stack_trace_save(undefined, report_overrun);
  if (!first_time_at(trace, 'fortify')) return;

  const offset = address - start;
  const index = offset / layout.element.size;
  const access = direction.toLowerCase();
  const title =
    size === layout.element.size && Number.isInteger(index)
      ? `detected buffer overflow: index ${index} is out of range for field "${field}" (${layout.name})`
      : `detected field-spanning ${access} (size ${size}${offset ? `, at offset ${offset}` : ''}) of single field "${field}" (size ${layout.size})`;
  warn_at(trace, `FORTIFY: ${title} in ${format_site(trace)}`, () => {
    printk('The %s leaves the array for what lies beside it. Check it against the size of the field.\n', access);
    for (const line of describe_history(region)) printk('%s\n', line);
  });
}
