// A field that is more than its bytes: a container that must know its own size, or a function, which memory cannot hold.
// Whatever makes such a layout is one expression, so that the build can work it out for the CRC of an export.
import type { Layout, Ptr, Scalar } from 'linux/layout_types';

/** A layout whose fields read as what `at` makes of their address. */
export type ComputedField<T> = Scalar<T> & { at(address: Ptr): T };

/** Makes one, with the size of `storage`. Without `store`, its fields cannot be assigned. */
export function __computed_field<T>(
  storage: Layout,
  at: (address: Ptr) => T,
  store: (address: Ptr, value: T) => void = refuse,
): ComputedField<T> {
  return {
    kind: 'scalar',
    name: storage.name,
    size: storage.size,
    align: storage.align,
    at,
    load: at,
    store,
    load_field: at,
    store_field: store,
  } as ComputedField<T>;
}

function refuse(): void {
  throw new TypeError('a FIFO or a hash table cannot be assigned');
}
