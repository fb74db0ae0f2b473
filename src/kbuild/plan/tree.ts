// A tree of Kbuild files. As in Linux, each directory has a make of its own, which inherits only what the makes above
// it export; above the top directory stands one more, in the place of the kernel's top Makefile.
import { posix } from 'node:path';
import { NOT_NORMAL } from '../../ground/paths.ts';
import { assignGlobal } from '../make/assign.ts';
import { refuseMissingIncludes } from '../make/includes.ts';
import { Make } from '../make/make.ts';
import type { Observer } from '../make/reader.ts';
import { expandPrerequisitesAgain } from '../make/second-expansion.ts';
import { shield, unshield } from '../make/shield.ts';
import { simple, type Variable } from '../make/variables.ts';
import { World } from '../make/world.ts';
import { RUN_OPTION, runVariables } from './make-flags.ts';
import type { PlanHost, PlanRequest } from './plan.ts';
import { type Probes, vocabulary } from './vocabulary.ts';

export interface Directory {
  /** From the source root, `.` at the top. */
  path: string;
  /** The absolute path of its Kbuild file. */
  makefile: string;
  make: Make;
  parent?: Directory;
}

type Toolchain = Pick<PlanHost, 'read' | 'environment' | 'options'> & { probes: Probes };

export function openTree(request: PlanRequest, host: PlanHost): Tree {
  const probes = {
    compiler: (flags: string[]) => flags.every((flag) => host.acceptsFlag(flag)),
    linker: (flags: string[]) => flags.every((flag) => host.acceptsLinkerFlag(flag)),
  };
  return new Tree(request, { ...host, probes });
}

export class Tree {
  readonly world: World;
  readonly top: Make;
  /** Shielded, like every name that passes through a makefile. */
  readonly sourceRoot: string;
  /** The variables that every directory starts with. */
  readonly common: Map<string, Variable>;
  readonly #outputPrefix: string;

  constructor(
    readonly request: PlanRequest,
    toolchain: Toolchain,
  ) {
    const { sourceRoot, outputRoot, kernelSource, kernelBuild } = request;
    this.world = new World(toolchain, outputRoot, [sourceRoot, kernelSource, kernelBuild]);
    this.sourceRoot = shield(sourceRoot);
    this.#outputPrefix = posix.join(shield(outputRoot), '/');
    this.common = vocabulary(toolchain.probes).set('VPATH', simple(this.sourceRoot, 'file'));
    for (const [name, value] of Object.entries(request.config)) this.common.set(name, simple(value, 'file'));
    for (const [name, variable] of runVariables(request, this.world)) this.common.set(name, variable);
    this.top = this.#newMake(undefined);
    this.#setUpTop();
  }

  /** Reads the Kbuild file of a directory, or failing that its Makefile. Undefined if it has neither. */
  evaluate(path: string, parent?: Directory, observe?: (make: Make) => Observer): Directory | undefined {
    const source = posix.join(this.sourceRoot, path);
    const makefile = [`${source}/Kbuild`, `${source}/Makefile`].find((name) => this.world.makefile(name));
    if (!makefile) return undefined;
    const make = this.#newMake(parent?.make ?? this.top);
    make.variables.globals.set('obj', simple(path, 'command line')).set('src', simple(source, 'file'));
    make.observer = observe?.(make);
    for (const name of make.fileNames(make.value('MAKEFILES'))) make.include(name, false);
    make.include(makefile, true);
    const phony = make.variables.global('PHONY');
    if (phony) make.at(phony.line, () => make.evaluate('.PHONY: $(PHONY)'));
    make.rules.convertSuffixRules();
    expandPrerequisitesAgain(make);
    refuseMissingIncludes(make);
    if (make.variables.get('subdir-ccflags-y')) append(make, 'KBUILD_CFLAGS', '$(subdir-ccflags-y)');
    return { path, makefile: unshield(makefile), make, parent };
  }

  /** A file has one name: relative if it lies in the output root. */
  canonical(name: string): string {
    if (!name.includes('/')) return name;
    const normal = NOT_NORMAL.test(name) ? posix.normalize(name) : name;
    const whole = normal.startsWith('../') ? posix.join(this.#outputPrefix, normal) : normal;
    return whole.startsWith(this.#outputPrefix) ? whole.slice(this.#outputPrefix.length) || '.' : normal;
  }

  #newMake(parent: Make | undefined): Make {
    const make = new Make(this.world, {
      parent,
      predefined: (name) => this.common.get(name),
      includeDirectory: this.sourceRoot,
      canonical: (name) => this.canonical(name),
    });
    // A pattern rule applies only if make knows of all its prerequisites.
    make.evaluate('.PHONY: FORCE');
    return make;
  }

  #setUpTop(): void {
    const { top, request } = this;
    for (const word of request.assignments) {
      const name = top.assignFromCommandLine(word);
      this.common.set(name, top.variables.global(name) as Variable);
      if (RUN_OPTION.test(name)) top.variables.globals.delete(name);
    }
    const [version = '', patchLevel = '', subLevel = ''] = request.kernelRelease.match(/\d+/g) ?? [];
    const facts = {
      srctree: shield(request.kernelSource),
      objtree: shield(request.kernelBuild),
      srcroot: this.sourceRoot,
      KERNELRELEASE: request.kernelRelease,
      KERNELVERSION: [version, patchLevel, subLevel].filter(Boolean).join('.'),
      VERSION: version,
      PATCHLEVEL: patchLevel,
      SUBLEVEL: subLevel,
      ...(request.external && { M: this.sourceRoot, KBUILD_EXTMOD: this.sourceRoot }),
    };
    for (const [name, value] of Object.entries(facts)) {
      this.common.delete(name);
      top.variables.globals.set(name, { ...simple(value, 'file'), exported: true });
    }
    top.evaluate('export KBUILD_CPPFLAGS := $(KCPPFLAGS)\nexport KBUILD_CFLAGS := $(KCFLAGS)');
  }
}

function append(make: Make, name: string, value: string): void {
  assignGlobal(make, { name, operator: '+=', value, modifiers: {} });
}
