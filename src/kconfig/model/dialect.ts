// Kconfig has been copied out of Linux many times, and each copy went its own way. This is the table of what differs.
// The rest of the code asks about one behaviour at a time, and never about a dialect's name.

export interface Behaviours {
  /** Whether `$(...)` is a macro. If not it is plain text, and `$SYMBOL` is expanded in `source` and `mainmenu`. */
  macros: boolean;
  /** Whether a `source` that names no file is passed over. */
  skipsMissingSources: boolean;
  /** Whether a string may go on after a backslash at the end of a line, and a menu may have help. */
  looseSyntax: boolean;
  /**
   * `ranked`: a choice weighs all that was asked of its members, refusals too, and its members show without its prompt.
   * `moded`: every choice has a mode (`Choice.mode`) and remembers one wish, and a hidden member takes its defaults.
   */
  choices: 'ranked' | 'moded';
  /** What an `int` or a `hex` is while nothing gives it a value. An empty one equals no number. */
  unsetNumber: 'zero' | 'empty';
  /** `text` compares only text. `numbers` compares numbers too, but `n`, `m` and `y` as text. */
  comparison: 'text' | 'numbers' | 'tristates';
  /**
   * `limited`: an implied option goes as high as its dependencies allow.
   * `gated`: `imply` counts in full unless the dependencies are `n`, and an option that is implied to `y` cannot be `m`.
   */
  imply: 'limited' | 'gated';
  /** What becomes of a request outside the range: it moves to the nearer end, or gives way to the default. */
  outOfRange: 'clamped' | 'dropped';
  /** Whether the end of a range is copied as it was written, and not printed afresh as a number. */
  keepsBoundText: boolean;
  /** Whether `savedefconfig` compares a number with its default as the range leaves it. */
  clampsDefaults: boolean;
  /** Which of two lines for one option counts. */
  repeatedLine: 'first' | 'last';
  /** Whether a string in a configuration is all that stands between its outer quotes, backslashes included. */
  rawStrings: boolean;
  /** Whether `#include <file>` in a configuration reads that file. */
  includes: boolean;
  /** The hidden options that are written: those that are `set`; also those with a `default` of `n`; or `all`, at each definition. */
  writesHidden: 'set' | 'default' | 'all';
  /** Which menus are closed with `# end of`. */
  endOfMenu: 'all' | 'filled' | 'none';
  /** Whether `# default:` stands above each value that nobody asked for. */
  marksDefaults: boolean;
  heading: 'linux' | 'busybox' | 'esp-idf' | 'none';
  /** Whether auto.conf and autoconf.h have the form that `syncconfig` writes. */
  hasLinuxOutputs: boolean;
}

export interface Dialect extends Behaviours {
  name: string;
  /** What stands before each name in files, unless the variable `CONFIG_` says otherwise. */
  prefix: string;
  /** The title of a tree with no `mainmenu`. */
  title: string;
}

/** The rules of a tree that has no Kconfig tools of its own. */
export const LINUX: Dialect = {
  name: 'linux',
  prefix: 'CONFIG_',
  title: 'Main menu',
  macros: true,
  skipsMissingSources: false,
  looseSyntax: false,
  choices: 'ranked',
  unsetNumber: 'zero',
  comparison: 'tristates',
  imply: 'limited',
  outOfRange: 'clamped',
  keepsBoundText: true,
  clampsDefaults: true,
  repeatedLine: 'last',
  rawStrings: false,
  includes: false,
  writesHidden: 'set',
  endOfMenu: 'all',
  marksDefaults: false,
  heading: 'linux',
  hasLinuxOutputs: true,
};

const LINUX_6_1: Dialect = {
  ...LINUX,
  name: 'linux-6.1',
  choices: 'moded',
  unsetNumber: 'empty',
  outOfRange: 'dropped',
};

const LINUX_4_19: Dialect = {
  ...LINUX_6_1,
  name: 'linux-4.19',
  clampsDefaults: false,
  comparison: 'numbers',
  imply: 'gated',
  keepsBoundText: false,
  endOfMenu: 'none',
  hasLinuxOutputs: false,
};

const KCONFIGLIB: Dialect = {
  ...LINUX_6_1,
  name: 'kconfiglib',
  keepsBoundText: false,
  heading: 'none',
  hasLinuxOutputs: false,
};

export const DIALECTS: readonly Dialect[] = [
  LINUX,
  LINUX_6_1,
  LINUX_4_19,
  { ...LINUX_4_19, name: 'u-boot', rawStrings: true, includes: true },
  { ...LINUX_4_19, name: 'buildroot', prefix: '', title: 'Buildroot Configuration', macros: false },
  {
    ...LINUX_6_1,
    name: 'coreboot',
    skipsMissingSources: true,
    clampsDefaults: false,
    unsetNumber: 'zero',
    comparison: 'numbers',
    outOfRange: 'clamped',
    hasLinuxOutputs: false,
  },
  {
    ...LINUX_4_19,
    name: 'busybox',
    macros: false,
    comparison: 'text',
    repeatedLine: 'first',
    writesHidden: 'all',
    heading: 'busybox',
  },
  KCONFIGLIB,
  { ...KCONFIGLIB, name: 'esp-idf', looseSyntax: true, marksDefaults: true, heading: 'esp-idf' },
];
