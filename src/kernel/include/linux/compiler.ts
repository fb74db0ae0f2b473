// Annotations that C code is written with. None of them changes what the code does.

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

/** A value that another context may change. Every read here is already whole and in order. */
export function READ_ONCE<T>(value: T): T {
  return value;
}
