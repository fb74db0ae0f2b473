// What the compiler tells the kernel of each step that a module takes, under CONFIG_INSTRUMENT_MODULES. A `.ko` holds
// these numbers, so they never change.

/** How the source makes an access: a sum of these, or 0 for a plain one. */
export const MANNER = {
  /** It is the operand of `READ_ONCE` or `WRITE_ONCE`, or of one of the ordered forms below. */
  once: 1,
  /** `smp_load_acquire`. */
  acquire: 2,
  /** `smp_store_release` or `rcu_assign_pointer`. */
  release: 4,
  /** `rcu_dereference` and its kin. */
  dereference: 8,
  /** It lies anywhere inside `data_race`. */
  racy: 16,
  /** What it reads is only tested for truth, or compared for equality with 0, 1, a boolean, null or undefined. */
  flag: 32,
  /** What it reads decides something in any other way: it is part of a condition, a comparison or an index. */
  decides: 64,
  /** What it reads goes into an argument of `seq_printf`, `sysfs_emit` or their kin. */
  shown: 128,
  /** It is the store of `--`, of `-=` or of a difference. */
  lowers: 256,
  /** It reads an element, and nothing in sight asks whether that exists. */
  assumes: 512,
  /** Moreover, the element is at once calculated with or ordered. */
  operand: 1024,
  /** It is the store of what a call has just returned. */
  result: 2048,
  /** What it reads is an index. It `decides` too. */
  indexes: 4096,
  /** It is a call of something that is not evidently the kernel's, and may be code that is not instrumented. */
  leaves: 8192,
} as const;

/** What a value that is given to `__merges` is. Each of the results says more than those before it. */
export const MERGE = {
  /** An operand, which may have been read from a register. */
  old: 0,
  /** Some of its bits, by `&`. */
  part: 1,
  /** It with some bits set or cleared, by `|` or `& ~`. */
  bits: 2,
  /** A step from it, by `^`, `+` or `-`. */
  step: 3,
} as const;

/** The first thing in the body of a function that can be suspended. */
export const RESUMABLE_MARK = '/*r*/';
/** What the code of every instrumented file has, whether or not there was anything to change. */
export const INSTRUMENTED_MARK = '/*instrumented*/';
