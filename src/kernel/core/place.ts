// Where in a module's source the running context is. The compiler has a module say so before each call and access, so a
// checker can remember a place without capturing a stack. What a kernel call touches, it touches at its caller's place.

/** `function file:line`, and after a tab the source text of what is accessed, or of the object whose method is called. It is null until the context has entered a module that says. */
export let place: string | null = null;
/** The `MANNER` of formats/instrumentation.ts. A call has that of the expression it stands in, as `u32.load(p)` has in `READ_ONCE`. */
export let manner = 0;

export function set_place(where: string | null, how: number): void {
  place = where;
  manner = how;
}
