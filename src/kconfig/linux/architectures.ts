// What Linux's Makefiles decide by the architecture's name.

const MACHINES: readonly (readonly [RegExp, string])[] = [
  [/^(i.86|x86_64|amd64)$/, 'x86'],
  [/^(aarch64|arm64)/, 'arm64'],
  [/^(arm|sa110)/, 'arm'],
  [/^sun4u$/, 'sparc64'],
  [/^s390/, 's390'],
  [/^ppc/, 'powerpc'],
  [/^mips/, 'mips'],
  [/^sh[234]/, 'sh'],
  [/^riscv/, 'riscv'],
  [/^loongarch/, 'loongarch'],
];

const DIRECTORIES = new Map(
  Object.entries({ i386: 'x86', x86_64: 'x86', sparc32: 'sparc', sparc64: 'sparc', parisc64: 'parisc' }),
);

/** The architectures that look for a cross compiler themselves, and the processors that they know it by. */
const CROSS_PROCESSORS = new Map(
  Object.entries({
    arc: ['arc', 'arceb'],
    m68k: ['m68k'],
    parisc: ['hppa', 'hppa2.0', 'hppa1.1'],
    parisc64: ['hppa64'],
    powerpc: ['powerpc', 'powerpc64', 'powerpc64le'],
    sh: ['sh'],
  }),
);

/** `SUBARCH`, from what `uname -m` prints. */
export function hostArchitecture(machine: string): string {
  return MACHINES.find(([pattern]) => pattern.test(machine))?.[1] ?? machine;
}

/** `SRCARCH`: the directory under arch/. */
export function sourceArchitecture(architecture: string): string {
  return DIRECTORIES.get(architecture) ?? architecture;
}

export function crossPrefixes(architecture: string): string[] {
  const systems = ['linux', 'linux-gnu', 'unknown-linux-gnu', 'suse-linux'];
  return (CROSS_PROCESSORS.get(architecture) ?? []).flatMap((processor) =>
    systems.map((system) => `${processor}-${system}-`),
  );
}

/** `KBUILD_DEFCONFIG`, for the architectures whose Makefile does not simply state it. */
export function defaultConfigName(architecture: string, host: string, machine: string): string | undefined {
  switch (architecture) {
    case 'um':
      return host === 'x86' ? `${machine === 'x86_64' ? machine : 'i386'}_defconfig` : `${host}_defconfig`;
    case 'x86':
      return /^i.86$/.test(machine) ? 'i386_defconfig' : 'x86_64_defconfig';
    case 'i386':
    case 'x86_64':
    case 'sparc32':
    case 'sparc64':
      return `${architecture}_defconfig`;
    case 'sparc':
      return 'sparc32_defconfig';
    case 'parisc':
      return 'generic-32bit_defconfig';
    case 'parisc64':
      return 'generic-64bit_defconfig';
    case 'powerpc':
      return `${machine.startsWith('ppc') ? machine : 'ppc64le'}_defconfig`;
    default:
      return undefined;
  }
}
