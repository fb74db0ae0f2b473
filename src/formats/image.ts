// What the code in a linked image (vmlinux or a .ko) is, once evaluated. The linker writes it; the emulator calls it to
// boot vmlinux and the kernel's loader calls it to load a module.

/**
 * An image's code is one expression whose value is this function. Each call runs the top level of every object
 * afresh, and shares no state with another call.
 *
 * @param imports One property for each undefined symbol, read at every use. A live variable is a getter.
 *   vmlinux has one undefined symbol, `host`.
 * @param thisModule The value of `__this_module` in the image's code: null for vmlinux.
 */
export type ImageFactory = (imports: object, thisModule: unknown) => ImageInstance;

export interface ImageInstance {
  /** One property for each EXPORT_SYMBOL. A live variable is a getter, so copy descriptors and not values. */
  exports: Record<string, unknown>;
  /** What the objects passed to `__section(name, value)`, by name, in link order. */
  sections: Map<string, SectionEntry[]>;
  /**
   * Only in an image with restartable objects, as vmlinux is. It clears every variable, which ends this instance, and
   * returns a factory for one more. That is as fresh as any, and reuses the functions that V8 has optimised.
   */
  recycle?(): ImageFactory;
}

export interface SectionEntry {
  /** KBUILD_MODNAME of the object that added it. */
  modname: string;
  value: unknown;
}
