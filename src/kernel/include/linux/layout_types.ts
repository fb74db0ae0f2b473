// The types behind linux/types, which is the header to import.

declare const pointee: unique symbol;

/**
 * An address. `Ptr` alone is C's `void *`. `Ptr<typeof foo>` is `struct foo *`: it takes any plain number, and refuses
 * a pointer to another layout.
 */
export type Ptr<T = unknown> = T extends Layout ? number & { readonly [pointee]?: T } : number;

/** An argument that is an object or a function, for which C may pass NULL. `null` means the same. */
export type Nullable<T> = T | null | 0;

/** The shape of something in memory. */
export interface Layout {
  /** As C spells it: `u32`, `struct list_head`, `char[16]`. */
  readonly name: string;
  readonly size: number;
  readonly align: number;
}

/** A layout that holds one value. */
export interface Scalar<T> extends Layout {
  readonly kind: 'scalar';
  /** `*address` */
  load(address: number): T;
  /** `*address = value`. A value that does not fit wraps, as in C. */
  store(address: number, value: T): void;
}

/** `element[length]`, or `element[]` at the end of a struct, whose length is 0. */
export interface ArrayLayout<E extends Layout = Layout> extends Layout {
  readonly kind: 'array' | 'flex';
  readonly element: E;
  readonly length: number;
}

/** `char[length]`, holding UTF-8 text and a NUL. */
export interface CharArray extends ArrayLayout<Scalar<number>> {
  /** The text up to the NUL, or all of the array if it has none. */
  load(address: number): string;
  /** Stores as much of the text as fits before a NUL, and zeroes the rest. */
  store(address: number, text: string): void;
}

export type Fields = Readonly<Record<string, Layout>>;

/** A struct or a union. */
export interface Struct<F extends Fields = Fields, Tag extends string = string> extends Layout {
  readonly kind: 'struct' | 'union';
  readonly tag: Tag;
  readonly fields: F;
  readonly offsets: { readonly [K in keyof F]: number };
  /** `layout.at(p).field` is `p->field`. Nothing is read until a field is. */
  at(address: number): View<F>;
}

/** The fields of a struct in memory. A scalar can be read and assigned; anything else reads as its address. */
export type View<F extends Fields> = {
  -readonly [K in keyof F as F[K] extends Scalar<unknown> ? K : never]: F[K] extends Scalar<infer T> ? T : never;
} & {
  readonly [K in keyof F as F[K] extends Scalar<unknown> ? never : K]: Ptr<
    F[K] extends ArrayLayout<infer E> ? E : F[K]
  >;
};

export interface StructAttributes {
  /** `__packed`: no padding between fields. */
  packed?: boolean;
  /** `__aligned(n)`: at least this alignment, a power of two. */
  aligned?: number;
}
