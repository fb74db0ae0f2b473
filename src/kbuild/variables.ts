// Any VAR=value is legal, since a Kbuild file may read it. So a misspelt one of ours would be ignored in silence.
import { warning } from '../ground/diagnostic.ts';
import { shellQuote } from '../ground/shell-quote.ts';
import { nearest } from '../ground/spelling.ts';
import { readText } from '../ground/text.ts';
import type { Context } from './context.ts';
import { kbuildFileIn } from './locate/kbuild-file.ts';

const KNOWN = `
  C J M MO O V W CF NEW OLD MODE SEED CHECK COCCI KUNIT FILTER FORMAT SPFLAGS SUBDIRS CHECKFLAGS DEBUG_FILE
  KCFLAGS KCPPFLAGS HOSTCFLAGS EXTRA_CFLAGS EXTRA_LDFLAGS CFLAGS_KERNEL CFLAGS_MODULE LDFLAGS_MODULE
  LOCALVERSION KERNELRELEASE INSTALL_MOD_DIR INSTALL_MOD_PATH INSTALL_MOD_STRIP
  KBUILD_CFLAGS KBUILD_CPPFLAGS KBUILD_LDFLAGS KBUILD_DEFCONFIG KBUILD_KCONFIG KBUILD_EXTMOD KBUILD_OUTPUT
  KBUILD_VERBOSE KBUILD_EXTRA_SYMBOLS KBUILD_EXTRA_WARN KBUILD_MODPOST_WARN
  KCONFIG_ALLCONFIG KCONFIG_AUTOCONFIG KCONFIG_AUTOHEADER KCONFIG_CONFIG KCONFIG_PROBABILITY KCONFIG_SEED KCONFIG_WERROR`
  .trim()
  .split(/\s+/);

/** A shorter name is near too many words of the user's own, so it counts only if its case is all that differs. */
const MIN_LENGTH_FOR_A_TYPO = 6;

export function warnOfMisspeltVariables(context: Context): void {
  // A foreign tree has variables of its own that we cannot know.
  if (context.tree.kind !== 'tkbuild') return;
  for (const [name, value] of Object.entries(context.tree.variables)) {
    const meant = KNOWN.includes(name) || name.startsWith('CONFIG_') ? undefined : knownVariableLike(name);
    if (meant === undefined || isReadByKbuild(context, name)) continue;
    const fix = `did you mean ${meant}=${shellQuote(value ?? '')}?`;
    context.report(warning(`${name}= means nothing to tkbuild`, { fix }));
  }
}

function knownVariableLike(name: string): string | undefined {
  const longNames = KNOWN.filter((known) => known.length >= MIN_LENGTH_FOR_A_TYPO);
  return KNOWN.find((known) => known === name.toUpperCase()) ?? nearest(name, longNames);
}

function isReadByKbuild({ sourceRoot }: Context, name: string): boolean {
  const file = kbuildFileIn(sourceRoot);
  return file !== undefined && (readText(file) ?? '').split(/[^\w-]+/).includes(name);
}
