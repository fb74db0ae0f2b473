// Arrays, structs and unions, laid out by C's rules. A layout in a header is evaluated by every file that imports it,
// at every boot, so defining one only adds up offsets: the class of its views is made when at() is first called.
import { ALIGN } from 'linux/align';
import { EXPORT_SYMBOL } from 'linux/export';
import type { ArrayLayout, CharArray, Fields, Layout, Struct, StructAttributes, View } from 'linux/layout_types';
import { is_power_of_2 } from 'linux/log2';
import { access_hooks } from '../core/hooks';
import { type FieldAccess, u8 } from './scalars';
import { read_string, write_padded } from './text';

/** `struct tag { ... }`. Fields are laid out in the order written, each at its own alignment. */
export function struct<const Tag extends string, F extends Fields>(
  tag: Tag,
  fields: F,
  attributes?: StructAttributes,
): Struct<F, Tag> {
  return aggregate('struct', tag, fields, attributes);
}
EXPORT_SYMBOL(struct);

/** `union tag { ... }`. Every field starts at offset 0. */
export function union<const Tag extends string, F extends Fields>(
  tag: Tag,
  fields: F,
  attributes?: StructAttributes,
): Struct<F, Tag> {
  return aggregate('union', tag, fields, attributes);
}
EXPORT_SYMBOL(union);

/** `element[length]`. As a field it reads as the address of its first element. */
export function array<E extends Layout>(element: E, length: number): ArrayLayout<E> {
  if (!Number.isSafeInteger(length) || length < 0) {
    throw new RangeError(`an array of ${element.name} cannot have ${length} elements`);
  }
  const { name, size, align } = element;
  return { kind: 'array', name: `${name}[${length}]`, size: size * length, align, element, length };
}
EXPORT_SYMBOL(array);

/** `element[]`: a flexible array, which must be a struct's last field. Size the whole with `struct_size`. */
export function flex<E extends Layout>(element: E): ArrayLayout<E> {
  return { kind: 'flex', name: `${element.name}[]`, size: 0, align: element.align, element, length: 0 };
}
EXPORT_SYMBOL(flex);

/** `char[length]`. As a field it reads as its address, which `strscpy` and `%s` take. */
export function char(length: number): CharArray {
  return {
    ...array(u8, length),
    name: `char[${length}]`,
    load: (address) => read_string(address, length),
    store: (address, text) => write_padded(address, text, length),
  };
}
EXPORT_SYMBOL(char);

function aggregate<Tag extends string, F extends Fields>(
  kind: 'struct' | 'union',
  tag: Tag,
  fields: F,
  { packed = false, aligned = 1 }: StructAttributes = {},
): Struct<F, Tag> {
  const name = `${kind} ${tag}`;
  if (!is_power_of_2(aligned)) throw new RangeError(`${name}: the alignment ${aligned} is not a power of two`);

  const offsets: Record<string, number> = {};
  let end = 0;
  let align = aligned;
  let flexible: string | undefined;
  for (const field in fields) {
    const type = fields[field];
    if (flexible) throw new TypeError(`${name}: the flexible array ${flexible} must be the last field`);
    // An object lists integer keys first, whatever order they were written in.
    if (field[0] >= '0' && field[0] <= '9') throw new TypeError(`${name}: the field ${field} starts with a digit`);
    if ('kind' in type && type.kind === 'flex') flexible = field;

    const field_align = packed ? 1 : type.align;
    offsets[field] = kind === 'union' ? 0 : ALIGN(end, field_align);
    end = Math.max(end, offsets[field] + type.size);
    align = Math.max(align, field_align);
  }

  let Viewer: ViewClass | undefined;
  const layout: Struct<F, Tag> = {
    kind,
    name,
    tag,
    size: ALIGN(end, align),
    align,
    fields,
    offsets: offsets as Struct<F>['offsets'],
    at(address) {
      Viewer ??= view_class(name, fields, offsets, packed);
      if (CONFIG_CHECK_ACCESSES) access_hooks.viewed?.(address, layout as Struct);
      return new Viewer(address) as View<F>;
    },
  };
  return layout;
}

type ViewClass = new (address: number) => unknown;

interface Based {
  readonly __address: number;
}

function view_class(name: string, fields: Fields, offsets: Record<string, number>, packed: boolean): ViewClass {
  class StructView implements Based {
    declare readonly __address: number;
    constructor(address: number) {
      this.__address = address;
    }
  }
  for (const field in fields) {
    Object.defineProperty(
      StructView.prototype,
      field,
      accessors(fields[field], offsets[field], `${name}.${field}`, packed),
    );
  }
  return StructView;
}

function accessors(type: Layout, offset: number, field: string, packed: boolean): PropertyDescriptor & ThisType<Based> {
  if (!is_scalar(type)) {
    return {
      get() {
        if (CONFIG_CHECK_ACCESSES) access_hooks.addressed?.(this.__address + offset, type, field);
        return this.__address + offset;
      },
    };
  }
  const { load_field, store_field } = type;
  return {
    get() {
      return load_field(this.__address + offset, field, packed);
    },
    set(value) {
      store_field(this.__address + offset, value, field, packed);
    },
  };
}

function is_scalar(type: Layout): type is Layout & FieldAccess<unknown> {
  return 'load_field' in type;
}
