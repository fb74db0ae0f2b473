// What runs at boot. Initcalls run level by level, and in link order within a level. In a loadable module, every level
// means `module_init`.

/** Returns 0 or a negative errno. It may be async. */
export type initcall_t = () => number | Promise<number>;
/** Undoes an initcall. It may be async, and its result is ignored. */
export type exitcall_t = () => unknown;

function define_initcall(level: string, fn: initcall_t): void {
  __section(MODULE ? 'module_init' : `initcall.${level}`, fn);
}

/** The first level. */
export function early_initcall(fn: initcall_t): void {
  define_initcall('early', fn);
}

/** After `early_initcall`: for what every subsystem needs. */
export function core_initcall(fn: initcall_t): void {
  define_initcall('core', fn);
}

/** After `core_initcall`. */
export function postcore_initcall(fn: initcall_t): void {
  define_initcall('postcore', fn);
}

/** After `postcore_initcall`. */
export function arch_initcall(fn: initcall_t): void {
  define_initcall('arch', fn);
}

/** After `arch_initcall`: for buses and subsystems. */
export function subsys_initcall(fn: initcall_t): void {
  define_initcall('subsys', fn);
}

/** After `subsys_initcall`: for filesystems. */
export function fs_initcall(fn: initcall_t): void {
  define_initcall('fs', fn);
}

/** After `fs_initcall`: for drivers. */
export function device_initcall(fn: initcall_t): void {
  define_initcall('device', fn);
}

/** The last level. */
export function late_initcall(fn: initcall_t): void {
  define_initcall('late', fn);
}

/** Names the function that runs when the module is loaded, or among the device initcalls if it is built in. */
export function module_init(fn: initcall_t): void {
  define_initcall('device', fn);
}

/** Names the function that runs when the module is unloaded. Built-in code is never unloaded. */
export function module_exit(fn: exitcall_t): void {
  if (MODULE) __section('module_exit', fn);
}

/** A boot parameter's handler. */
export interface obs_kernel_param {
  name: string;
  /** Gets the text after the `=`, or '' if there is none. Returns 0 or false to refuse it. */
  handler: (value: string) => unknown;
}

/** Handles the boot parameter `name` or `name=value`, before any initcall. It does nothing in a loadable module. */
export function __setup(name: string, handler: obs_kernel_param['handler']): void {
  if (!MODULE) __section('setup', { name, handler });
}
