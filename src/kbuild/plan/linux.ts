// Linux's own tree. Its Kbuild files and the architecture's Makefile are evaluated as they are; this file stands in for
// the top Makefile, which is mostly about running a C toolchain, and hands them the few variables that they need of it.
import { spawnSync } from 'node:child_process';
import { readTextBytes } from '../../ground/text.ts';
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

export function openLinuxTree(
  request: PlanRequest,
  toolchain: Environment,
  answers = new Map<string, boolean>(),
): Tree {
  const environment = { ...process.env, ...toolchain };
  const tree = new Tree(request, { read: readTextBytes, environment, probes: toolProbes(environment, answers) });
  const { top } = tree;
  borrowHelpers(tree);
  top.evaluate(BEFORE_ARCHITECTURE);
  top.include(`${tree.sourceRoot}/arch/${top.value('SRCARCH')}/Makefile`, true);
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

function toolProbes({ CC = 'gcc', LD = 'ld' }: Environment, answers: Map<string, boolean>): Probes {
  const succeeds = (tool: string, args: string[]) => {
    const [program = '', ...rest] = [...words(tool), ...args];
    const key = [program, ...rest].join(' ');
    if (!answers.has(key)) answers.set(key, spawnSync(program, rest, { stdio: 'ignore' }).status === 0);
    return answers.get(key) === true;
  };
  return {
    compiler: (flags) => succeeds(CC, ['-Werror', ...flags, '-S', '-x', 'c', '/dev/null', '-o', '/dev/null']),
    linker: (flags) => succeeds(LD, [...flags, '-v']),
  };
}
