// How the compiler tells the kernel of the calls of `pr_debug` and `dev_dbg`.

/** In such a call's format, two of these enclose `KBUILD_MODNAME key`. */
export const SITE_MARK = '\x02';

/** An entry of the `__dyndbg` table. */
export interface DebugSite {
  /** Unique in its module. */
  key: string;
  file: string;
  line: number;
  function: string;
  format: string;
  /** The letters of dynamic_debug/control that it starts with. */
  flags: string;
}
