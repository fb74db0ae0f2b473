// The version magic: the kernel's release, then a word for each option that modules must have been built with.

const OPTION_WORDS = [
  ['CONFIG_SMP', 'SMP'],
  ['CONFIG_PREEMPT_RT', 'preempt_rt'],
  ['CONFIG_MODULE_UNLOAD', 'mod_unload'],
  ['CONFIG_MODVERSIONS', 'modversions'],
] as const;

/** Every word ends in a space, the last one too, as in Linux. */
export function vermagic(release: string, config: Readonly<Record<string, unknown>>): string {
  const words = OPTION_WORDS.filter(([option]) => config[option]).map(([, word]) => word);
  return `${[release, ...words].join(' ')} `;
}

export function releaseOf(magic: string): string {
  return magic.split(' ', 1)[0] as string;
}

/** A module that has CRCs may come from another release: they vouch for it instead. */
export function sameMagic(module: string, kernel: string, hasCrcs: boolean): boolean {
  const compared = (magic: string) => (hasCrcs ? magic.slice(releaseOf(magic).length) : magic);
  return compared(module) === compared(kernel);
}
