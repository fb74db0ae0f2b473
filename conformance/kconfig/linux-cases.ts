// What is compared on Linux's own tree.
import { join } from 'node:path';
import fastGlob from 'fast-glob';
import type { Case, Reference } from './reference.ts';

const MAIN_ARCHITECTURES = ['x86', 'arm64', 'arm', 'riscv', 'powerpc'];
const ALIASES = ['i386', 'x86_64', 'sparc64', 'parisc64'];
const RANDOM_CONFIGURATIONS = 50;

/** Targets that an architecture's Makefile composes, fragments, and targets that start from another's result. */
const COMPOSED = [
  'arm multi_v7_lpae_defconfig',
  'arm64 virtconfig',
  'mips 64r6_defconfig',
  'mips sead3_defconfig',
  'powerpc corenet64_smp_defconfig',
  'powerpc ppc32_allmodconfig',
  'powerpc pseries_defconfig',
  'riscv rv32_defconfig',
  'x86 tinyconfig',
];
const REWRITES = [
  'kvm_guest.config',
  'hardening.config',
  'xen.config',
  'yes2modconfig',
  'mod2yesconfig',
  'mod2noconfig',
];

export function defconfigFiles({ source }: Reference): Case[] {
  return fastGlob
    .sync('*/configs/**/*defconfig', { cwd: join(source, 'arch') })
    .sort()
    .map((path) => {
      const [architecture = '', , ...name] = path.split('/');
      const target = name.join('/');
      // MIPS's Makefile refuses this one as a target.
      return target === 'generic_defconfig'
        ? { architecture, target: 'defconfig', variables: { KBUILD_DEFCONFIG: target } }
        : { architecture, target };
    });
}

export function defaultConfigs({ source }: Reference): Case[] {
  const architectures = fastGlob
    .sync('*/Kconfig', { cwd: join(source, 'arch') })
    .map((path) => path.split('/')[0] ?? '');
  return [...architectures.sort(), ...ALIASES].map((architecture) => ({ architecture, target: 'defconfig' }));
}

export function allConfigs(): Case[] {
  const targets = ['allnoconfig', 'allyesconfig', 'allmodconfig', 'alldefconfig'];
  return MAIN_ARCHITECTURES.flatMap((architecture) => targets.map((target) => ({ architecture, target })));
}

export function composedTargets(reference: Reference): Case[] {
  const start = reference.answer({ architecture: 'x86', target: 'defconfig' });
  return [
    ...COMPOSED.map((line) => line.split(' ')).map(([architecture = '', target = '']) => ({ architecture, target })),
    ...REWRITES.map((target) => ({ architecture: 'x86', target, start })),
  ];
}

export function randomConfigs(): Case[] {
  return Array.from({ length: RANDOM_CONFIGURATIONS }, (_, index) => ({
    architecture: MAIN_ARCHITECTURES[Math.floor((index * MAIN_ARCHITECTURES.length) / RANDOM_CONFIGURATIONS)] ?? '',
    target: 'randconfig',
    variables: { KCONFIG_SEED: String(index + 1) },
  }));
}

/** `olddefconfig` and `savedefconfig` of a random configuration that Linux made. */
export function roundTrips(random: Case, reference: Reference): Case[] {
  const start = reference.answer(random);
  return ['olddefconfig', 'savedefconfig'].map((target) => ({ architecture: random.architecture, target, start }));
}
