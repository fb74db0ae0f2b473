// The length of an array, as C code asks for it.

/** How many elements a JavaScript array, or the layout of an array, has. */
export function ARRAY_SIZE(array: { readonly length: number }): number {
  return array.length;
}
