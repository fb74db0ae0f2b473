// A field that is more than its bytes: a container that must know its own size, or a function, which memory cannot hold.
import type { Layout, Ptr, Scalar } from 'linux/layout_types';

/** A layout whose fields read as what `load` makes of their address. Without `store`, they cannot be assigned. */
export function __computed_field<T>(
  { name, size, align }: Layout,
  load: (address: Ptr) => T,
  store: (address: Ptr, value: T) => void = () => {
    throw new TypeError(`a ${name} cannot be assigned`);
  },
): Scalar<T> {
  const layout = { kind: 'scalar', name, size, align, load, store, load_field: load, store_field: store } as const;
  return layout;
}
