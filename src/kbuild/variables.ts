// Any VAR=value is legal, since a Kbuild file may read it. So a misspelt one of ours, or one of Linux's that means
// nothing here, would be ignored in silence.
import { warning } from '../ground/diagnostic.ts';
import { shellQuote } from '../ground/shell-quote.ts';
import { nearest } from '../ground/spelling.ts';
import { readText } from '../ground/text.ts';
import { variableOf } from '../kconfig/tree.ts';
import type { Context } from './context.ts';
import { kbuildFileIn } from './locate/kbuild-file.ts';

const KNOWN = `
  C J M MO O V W CF NEW OLD MODE SEED CHECK COCCI KUNIT FILTER FORMAT SPFLAGS SUBDIRS CHECKFLAGS DEBUG_FILE
  LAB SAMPLE SOLUTION LSMOD LMC_KEEP CONFIGCHECK KCONFIG_DIALECT RUNS SHARD SCRIPT COVERAGE
  KCFLAGS KCPPFLAGS HOSTCFLAGS EXTRA_CFLAGS EXTRA_LDFLAGS CFLAGS_KERNEL CFLAGS_MODULE LDFLAGS_MODULE
  DEPMOD MODLIB LOCALVERSION KERNELRELEASE INSTALL_MOD_DIR INSTALL_MOD_PATH INSTALL_MOD_STRIP
  USERCFLAGS KBUILD_CFLAGS KBUILD_CPPFLAGS KBUILD_LDFLAGS KBUILD_DEFCONFIG KBUILD_KCONFIG KBUILD_EXTMOD KBUILD_OUTPUT
  KBUILD_VERBOSE KBUILD_EXTRA_SYMBOLS KBUILD_EXTRA_WARN KBUILD_MODPOST_WARN KBUILD_ABS_SRCTREE
  KCONFIG_ALLCONFIG KCONFIG_AUTOCONFIG KCONFIG_AUTOHEADER KCONFIG_CONFIG KCONFIG_PROBABILITY KCONFIG_SEED KCONFIG_WERROR`
  .trim()
  .split(/\s+/);

/** Linux's variables that mean nothing here, and why. Those in brackets Linux too takes only from the command line. */
const IGNORED: readonly [names: string, reason: string][] = [
  ['ARCH CROSS_COMPILE LLVM', 'there is one toolchain, and one machine, laid out like x86-64'],
  ['[CC] [LD] [HOSTCC] [STRIP]', 'the compiler and the linker are built in'],
  ['KAFLAGS AFLAGS_KERNEL AFLAGS_MODULE RECORDMCOUNT_WARN', 'there is no assembly or machine code'],
  ['KRUSTFLAGS RUSTFLAGS_KERNEL RUSTFLAGS_MODULE HOSTRUSTFLAGS HOSTCXXFLAGS', 'all sources are TypeScript'],
  ['LDFLAGS_MODULE HOSTLDFLAGS HOSTLDLIBS USERLDFLAGS', 'the linker has no options'],
  ['KBUILD_BUILD_TIMESTAMP KBUILD_BUILD_USER KBUILD_BUILD_HOST', 'a build records no time, user or host'],
  ['KBUILD_SIGN_PIN', 'modules are not signed'],
  ['KBUILD_MODPOST_NOFINAL', 'modules are always linked'],
  ['KBUILD_CHECKSRC', 'sources are checked with C=1 or C=2'],
  [
    'INSTALL_PATH INSTALLKERNEL INSTALL_HDR_PATH INSTALL_DTBS_PATH',
    'only modules are installed, into INSTALL_MOD_PATH',
  ],
  ['MINSTACKSIZE FDARGS FDINITRD', 'there is no checkstack or disk image'],
  ['SPHINXDIRS SPHINX_CONF DOCS_THEME DOCS_CSS', 'there are no documentation targets'],
  [
    'KBUILD_DEBARCH KDOCFLAGS ALLSOURCE_ARCHS IGNORE_DIRS CHECK_DTBS',
    'there are no packages, kernel-doc, tags or device trees',
  ],
];

/** Wrapper Makefiles mention these only to pass them on. */
const TOOLCHAIN = ['ARCH', 'CROSS_COMPILE', 'LLVM'];

/** A shorter name is near too many words of the user's own, so it counts only if its case is all that differs. */
const MIN_LENGTH_FOR_A_TYPO = 6;

export function warnOfIdleVariables(context: Context): void {
  // A foreign tree has variables of its own that we cannot know.
  if (context.tree.kind !== 'tkbuild') return;
  const { variables, environment } = context.tree;
  const ignored = IGNORED.flatMap(([names, reason]) =>
    names.split(' ').map((name) => warnIfSet(context, name, reason)),
  );
  if (!variableOf(context.tree, 'CHECK'))
    warnIfSet(context, 'CF', 'it is for a CHECK= program, and coccicheck takes SPFLAGS');
  if (environment.MODLIB && variables.MODLIB === undefined) {
    context.report(warning('MODLIB in the environment is ignored, as in Linux', { fix: 'put it on the command line' }));
  }
  const [level] =
    /[^01ce]/.exec(variables.W ?? variables.KBUILD_EXTRA_WARN ?? environment.KBUILD_EXTRA_WARN ?? '') ?? [];
  if (level) {
    const fix = "the levels are 1 (modpost), c (Kconfig's unknown symbols) and e (warnings are errors)";
    context.report(warning(`W=${level} (KBUILD_EXTRA_WARN) adds no checks`, { fix }));
  }
  for (const [name, value] of Object.entries(variables)) {
    const isKnown = KNOWN.includes(name) || ignored.includes(name) || name.startsWith('CONFIG_');
    const meant = isKnown ? undefined : knownVariableLike(name);
    if (meant === undefined || isReadByKbuild(context, name)) continue;
    const fix = `did you mean ${meant}=${shellQuote(value ?? '')}?`;
    context.report(warning(`${name}= means nothing to tkbuild`, { fix }));
  }
}

/** Returns the variable's name. */
function warnIfSet(context: Context, entry: string, reason: string): string {
  const { variables, environment } = context.tree;
  const name = entry[0] === '[' ? entry.slice(1, -1) : entry;
  const value = variables[name] ?? environment[entry];
  const isMet = !value || (name === 'ARCH' && /^x86(_64)?$/.test(value));
  if (!isMet && (TOOLCHAIN.includes(name) || !isReadByKbuild(context, name))) {
    const fix = name in variables ? 'leave it out' : `unset it, or write ${name}= on the command line`;
    context.report(warning(`tkbuild ignores ${name}: ${reason}`, { fix }));
  }
  return name;
}

function knownVariableLike(name: string): string | undefined {
  const longNames = KNOWN.filter((known) => known.length >= MIN_LENGTH_FOR_A_TYPO);
  return KNOWN.find((known) => known === name.toUpperCase()) ?? nearest(name, longNames);
}

function isReadByKbuild({ sourceRoot }: Context, name: string): boolean {
  const file = kbuildFileIn(sourceRoot);
  return file !== undefined && (readText(file) ?? '').split(/[^\w-]+/).includes(name);
}
