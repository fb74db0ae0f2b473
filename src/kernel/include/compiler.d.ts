// What the compiler gives every source file, beside the CONFIG_ constants.

/** Whether a bool or tristate option is `y` or `m`. The branch that it rules out is not compiled. */
declare function IS_ENABLED(option: boolean | 'y' | 'm'): boolean;
/** Whether a bool or tristate option is `y`. */
declare function IS_BUILTIN(option: boolean | 'y' | 'm'): boolean;
/** Whether a tristate option is `m`. */
declare function IS_MODULE(option: boolean | 'y' | 'm'): boolean;
/** Whether this file can call the option's code: it is `y`, or it is `m` and this file is in a module too. */
declare function IS_REACHABLE(option: boolean | 'y' | 'm'): boolean;

/** The name of the module that this file is part of, with underscores for dashes. Built-in code has one too. */
declare const KBUILD_MODNAME: string;
/** Whether this file is being compiled for a loadable module (`obj-m`) and not for vmlinux. */
declare const MODULE: boolean;

/** The loader's record of the module that this code is linked into, or null in vmlinux. Use `THIS_MODULE`. */
declare const __this_module: unknown;
/** Appends a value to a named table of this image, as `module_init` does. Tables are in link order. */
declare function __section(name: string, value: unknown): void;

// What `using` needs, and no more: TypeScript's own declarations for it come with classes that the kernel lacks.
interface SymbolConstructor {
  readonly dispose: unique symbol;
  readonly asyncDispose: unique symbol;
}
interface Disposable {
  [Symbol.dispose](): void;
}
interface AsyncDisposable {
  [Symbol.asyncDispose](): PromiseLike<void>;
}
