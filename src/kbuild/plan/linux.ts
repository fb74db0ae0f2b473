// Linux's own tree. Its Kbuild files and the architecture's Makefile are evaluated as they are; this file stands in for
// the top Makefile, which is mostly about running a C toolchain, and hands them the few variables that they need of it.
import { spawnSync } from 'node:child_process';
import { shellQuote } from '../../ground/shell-quote.ts';
import { readTextBytes } from '../../ground/text.ts';
import { ProbeCache } from '../../kconfig/probes/cache.ts';
import { refuseMissingIncludes } from '../make/includes.ts';
import { Make } from '../make/make.ts';
import type { Environment } from '../make/reads.ts';
import { words } from '../make/words.ts';
import { listTree } from './list.ts';
import type { Listing, PlanRequest } from './plan.ts';
import { Tree } from './tree.ts';
import type { Probes } from './vocabulary.ts';

const BEFORE_ARCHITECTURE = `
export CC LD NM OBJCOPY ARCH SRCARCH CROSS_COMPILE
export UTS_MACHINE := $(ARCH)
core-y :=
drivers-y :=
libs-y := lib/
`;

/** The root Kbuild file descends into these. */
const AFTER_ARCHITECTURE = `
export ARCH_CORE := $(core-y)
export ARCH_LIB := $(filter %/,$(libs-y))
export ARCH_DRIVERS := $(drivers-y) $(drivers-m)
`;

/** `toolchain` has ARCH, SRCARCH, CC and LD, as Linux's top Makefile would set them. */
export function listLinux(request: PlanRequest, toolchain: Environment): Listing {
  return listTree(openLinuxTree(request, toolchain));
}

export function openLinuxTree(request: PlanRequest, toolchain: Environment): Tree {
  const environment = { ...process.env, ...toolchain };
  const tree = new Tree(request, { read: readTextBytes, environment, probes: toolProbes(request, toolchain) });
  const { top } = tree;
  borrowHelpers(tree);
  top.evaluate(BEFORE_ARCHITECTURE);
  top.include(`${tree.sourceRoot}/arch/${top.value('SRCARCH')}/Makefile`, true);
  refuseMissingIncludes(top);
  top.evaluate(AFTER_ARCHITECTURE);
  return tree;
}

/** Linux's Kbuild files call more functions than ours have, such as `as-instr`. The tree itself defines those. */
function borrowHelpers({ world, sourceRoot, common }: Tree): void {
  const helpers = new Make(world, { predefined: (name) => common.get(name) });
  const builtIn = new Set(helpers.variables.globals.keys());
  for (const name of ['Kbuild.include', 'Makefile.compiler']) helpers.include(`${sourceRoot}/scripts/${name}`, false);
  for (const [name, variable] of helpers.variables.globals) {
    if (variable && !builtIn.has(name) && !common.has(name)) common.set(name, variable);
  }
}

/** The answers are kept beside Kconfig's, and on the same terms. */
function toolProbes({ outputRoot }: PlanRequest, toolchain: Environment): Probes {
  const { CC = 'gcc', LD = 'ld', KCONFIG_PROBE_CACHE } = toolchain;
  const cache = KCONFIG_PROBE_CACHE === '0' ? undefined : new ProbeCache(outputRoot, toolchain);
  const answers = new Map<string, boolean>();
  const ask = (program: string, args: string[], command: string): boolean => {
    const slot = cache?.slotFor(`${command} >/dev/null 2>&1 && echo y || echo n`);
    if (slot?.answer) return slot.answer === 'y';
    const { status } = spawnSync(program, args, { stdio: 'ignore' });
    if (status !== null) slot?.remember(status === 0 ? 'y' : 'n');
    cache?.save();
    return status === 0;
  };
  const succeeds = (tool: string, flags: string[]): boolean => {
    const [program = '', ...args] = [...words(tool), ...flags];
    const command = [program, ...args].map(shellQuote).join(' ');
    if (!answers.has(command)) answers.set(command, ask(program, args, command));
    return answers.get(command) === true;
  };
  return {
    compiler: (flags) => succeeds(CC, ['-Werror', ...flags, '-S', '-x', 'c', '/dev/null', '-o', '/dev/null']),
    linker: (flags) => succeeds(LD, [...flags, '-v']),
  };
}
