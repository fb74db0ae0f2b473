// Annotations that C code is written with. Nothing here is ever reordered or torn, so they only tell KCSAN what is meant.

/** Marks a `case` that is meant to run on into the next: `fallthrough;`. */
export const fallthrough = undefined;

/** A condition that is usually true. */
export function likely<T>(condition: T): T {
  return condition;
}

/** A condition that is usually false. */
export function unlikely<T>(condition: T): T {
  return condition;
}

/** Reads a variable, a field or an element that another context may change. It orders nothing else. */
export function READ_ONCE<T>(value: T): T {
  return value;
}

/**
 * Assigns to a variable, a field or an element that another context may read. It orders nothing else. For a bare address,
 * write `WRITE_ONCE(u32.load(p), value)`.
 */
export function WRITE_ONCE<T>(_target: T, _value: NoInfer<T>): void {
  throw new TypeError('WRITE_ONCE() is a macro: call it by its name, and do not pass it as a value');
}

/** Passes on a value. Any race in the expression that gives it is meant, and is not reported. */
export function data_race<T>(value: T): T {
  return value;
}

/** Keeps a C compiler from moving accesses across it. It orders nothing between CPUs. */
export function barrier(): void {}
