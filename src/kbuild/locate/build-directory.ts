// What marks a directory as a build directory: a Makefile that forwards to tkbuild and, unless the sources are the
// packaged ones, which may move with an upgrade, a `source` link to them, as in Linux.
import { existsSync, lstatSync, mkdirSync, realpathSync, symlinkSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { writeIfChanged } from '../../ground/atomic-write.ts';
import { fail } from '../../ground/diagnostic.ts';
import { packageRoot } from '../../ground/package.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import { FORWARDING_HEADER, hasForwardingMakefile, SOURCE_LINK } from '../../kconfig/build-directory.ts';
import type { Tree } from '../../kconfig/tree.ts';
import { INSTALLED_HEADERS } from '../compile/kernel-paths.ts';
import { requireWritable } from './writable.ts';

/** Makes `tree.output` a directory that -C can name. */
export function claimBuildDirectory({ kind, source, output }: Tree): void {
  if (kind === 'tkbuild' && !hasForwardingMakefile(output)) refuseIfOccupied(output);
  requireWritable(output, 'O');
  mkdirSync(output, { recursive: true });
  if (kind === 'tkbuild') writeIfChanged(join(output, 'Makefile'), forwardingMakefile());
  if (realpathSync(output) !== realpathSync(source)) linkSources(join(output, SOURCE_LINK), source);
}

function refuseIfOccupied(output: string): void {
  const taken = ['Makefile', 'Kbuild', 'Kconfig', INSTALLED_HEADERS].find((name) => existsSync(join(output, name)));
  if (taken === undefined) return;
  fail(`this cannot be a build directory, because it has a ${taken} that tkbuild did not make`, {
    location: { file: output },
    fix: 'give O= a new or empty directory',
  });
}

function linkSources(link: string, source: string): void {
  const existing = lstatSync(link, { throwIfNoEntry: false });
  if (existing && !existing.isSymbolicLink()) return;
  const isPackaged = source === packageRoot;
  if (existing && !isPackaged && existsSync(link) && realpathSync(link) === realpathSync(source)) return;
  if (existing) unlinkSync(link);
  if (!isPackaged) symlinkSync(source, link);
}

/**
 * Hands make's goals, its command-line variables, each as one word, and its -k, -s, -n, -B and -j to this tkbuild or,
 * once that has moved, to the one on the PATH.
 */
function forwardingMakefile(): string {
  const launcher = shellQuote(join(packageRoot, 'bin', 'tkbuild.js')).replaceAll('$', '$$$$');
  return `${FORWARDING_HEADER}
NODE ?= node

tk-quote = '$(subst ','\\'',$1)'
tk-typed = $(foreach v,$(.VARIABLES),$(if $(findstring command line,$(origin $v)),$(call tk-quote,$v=$(value $v))))
tk-flags = $(foreach f,k s n B,$(if $(findstring $f,$(firstword -$(MAKEFLAGS))),-$f)) $(filter-out -j,$(filter -j%,$(MAKEFLAGS)))
tk-goals = $(foreach g,$(MAKECMDGOALS),$(call tk-quote,$g))

.PHONY: tk-forward $(MAKECMDGOALS)
tk-forward:
\t+@if test -f ${launcher}; then set -- $(NODE) ${launcher}; else set -- tkbuild; fi; \\
\tTKBUILD_TYPED_IN=$(call tk-quote,$(value PWD)) exec "$$@" -C $(call tk-quote,$(CURDIR)) $(tk-flags) -- $(tk-typed) $(tk-goals)

$(filter-out tk-forward,$(MAKECMDGOALS)): tk-forward
\t@:
`;
}
