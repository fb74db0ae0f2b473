// What an expression is worth at compile time, and the operators on that.
import type * as ts from 'oxc-parser';
import type { Scope } from './scopes.ts';

export type Primitive = boolean | number | bigint | string | null | undefined;

/** An object is a Map, which keeps the order of its keys whatever they are. */
export type Value = Primitive | Value[] | Map<string, Value> | Symbolic | Callable;

/** Where an expression stands. */
export interface Frame {
  scope: Scope;
  /** The arguments of the calls being inlined, or the earlier members of an enum. */
  locals?: ReadonlyMap<string, Value>;
}

/**
 * A layout, or something worked out from one, such as its size. The kernel computes those; here it is enough to know
 * how they were made, since the same recipe gives the same layout.
 */
export class Symbolic {
  /** Syntax with a `$` for each part: `array($, $)`. */
  readonly form: string;
  readonly parts: Value[];
  /** The type that it was cast to or declared with. */
  readonly cast: { type: ts.TSType; scope: Scope } | undefined;

  constructor(form: string, parts: Value[] = [], cast?: Symbolic['cast']) {
    this.form = form;
    this.parts = parts;
    this.cast = cast;
  }
}

export class Callable {
  readonly node: ts.Function | ts.ArrowFunctionExpression;
  readonly frame: Frame;

  constructor(node: Callable['node'], frame: Frame) {
    this.node = node;
    this.frame = frame;
  }
}

/** Thrown, not as an Error, since it is routine: most initializers are not constant. */
export class NotConstant {
  readonly node: ts.Span;
  readonly scope: Scope;
  /** Whether a layout depends on it. */
  inLayout = false;

  constructor(node: ts.Span, scope: Scope) {
    this.node = node;
    this.scope = scope;
  }
}

export function isPrimitive(value: Value): value is Primitive {
  return typeof value !== 'object' || value === null;
}

const MAX_VALUE_SIZE = 1_000_000;
const MAX_VALUE_DEPTH = 100;

interface Extent {
  size: number;
  depth: number;
}

const extents = new WeakMap<object, Extent>();

/** Values share their parts, so a few lines can make one that is far too large to write out. */
export function isTooLarge(value: Value): boolean {
  const { size, depth } = extentOf(value);
  return size > MAX_VALUE_SIZE || depth > MAX_VALUE_DEPTH;
}

function extentOf(value: Value): Extent {
  if (isPrimitive(value) || value instanceof Callable) {
    return { size: typeof value === 'string' ? value.length + 1 : 1, depth: 0 };
  }
  let extent = extents.get(value);
  if (!extent) {
    extent = { size: 1, depth: 1 };
    for (const part of value instanceof Symbolic ? value.parts : value.values()) {
      const { size, depth } = extentOf(part);
      extent = { size: extent.size + size, depth: Math.max(extent.depth, depth + 1) };
    }
    extents.set(value, extent);
  }
  return extent;
}

/** The global functions whose result depends on their arguments alone. */
export const PURE_FUNCTIONS = new Map<string, (...args: number[]) => Primitive>([
  ['BigInt', BigInt],
  ['Number', Number],
  ['String', String],
  ...(['abs', 'ceil', 'clz32', 'floor', 'log2', 'max', 'min', 'pow', 'round', 'trunc'] as const).map(
    (name) => [`Math.${name}`, Math[name]] as const,
  ),
]);

export const GLOBAL_CONSTANTS = new Map<string, Primitive>([
  ['undefined', undefined],
  ['NaN', Number.NaN],
  ['Infinity', Number.POSITIVE_INFINITY],
  ['Number.MAX_SAFE_INTEGER', Number.MAX_SAFE_INTEGER],
  ['Number.MIN_SAFE_INTEGER', Number.MIN_SAFE_INTEGER],
]);

/** What `linux/types` makes layouts from. Their names stand for them: their code is the kernel's. */
export const LAYOUT_MAKERS = new Set(['struct', 'union', 'array', 'flex', 'char']);
export const LAYOUT_TYPES = new Set(['Struct', 'ArrayLayout', 'CharArray']);
export const SCALARS = new Set(['u8', 'u16', 'u32', 'u64', 's8', 's16', 's32', 's64', 'bool', 'ptr']);
