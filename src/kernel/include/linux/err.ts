// A function that returns a pointer or an object can return an error in its place. An error pointer is the negative
// errno itself, which no address is.

/** The largest error number that a pointer can carry. */
export const MAX_ERRNO = 4095;

/** A negative errno in place of a pointer or an object. */
export type ErrPtr = number & { readonly __errno: true };

/** Wraps a negative errno: `return ERR_PTR(-ENOMEM)`. @must_check */
export function ERR_PTR(error: number): ErrPtr {
  return error as ErrPtr;
}

/** The negative errno in an error pointer. @must_check */
export function PTR_ERR(pointer: number): number {
  return pointer;
}

/** Whether a result is an error pointer. @must_check */
export function IS_ERR(pointer: unknown): pointer is ErrPtr {
  return typeof pointer === 'number' && pointer < 0 && pointer >= -MAX_ERRNO;
}

/** Whether a result is an error pointer, NULL or null. @must_check */
export function IS_ERR_OR_NULL(pointer: unknown): pointer is ErrPtr | 0 | null | undefined {
  return !pointer || IS_ERR(pointer);
}

/** The negative errno in an error pointer, or 0 for anything else. @must_check */
export function PTR_ERR_OR_ZERO(pointer: unknown): number {
  return IS_ERR(pointer) ? pointer : 0;
}

/** Passes an error pointer on as a pointer of another type. @must_check */
export function ERR_CAST(pointer: number): ErrPtr {
  return pointer as ErrPtr;
}
