// The names of the configuration targets. This file imports nothing, so a build can ask without loading Kconfig.

/** Each target with its line of help. `<name>` stands for any text. */
export const CONFIG_TARGET_HELP: readonly (readonly [target: string, help: string])[] = [
  ['menuconfig', 'Edit the configuration in a full-screen menu'],
  ['config', 'Ask about every option, one line at a time'],
  ['oldconfig', 'Keep .config and ask about new options'],
  ['olddefconfig', 'Keep .config and give new options their defaults'],
  ['defconfig', "Start from the tree's default configuration"],
  ['<name>_defconfig', 'Start from that file in configs/'],
  ['<name>.config', 'Merge that fragment from configs/ into .config'],
  ['savedefconfig', 'Write what differs from the defaults to ./defconfig'],
  ['allnoconfig', 'Answer every question with no'],
  ['allyesconfig', 'Answer every question with yes'],
  ['allmodconfig', 'Answer with module where possible, and yes elsewhere'],
  ['alldefconfig', 'Give every option its default'],
  ['tinyconfig', 'Answer with no, then merge tiny.config if the tree has one'],
  ['randconfig', 'Answer at random (KCONFIG_SEED repeats a run)'],
  ['yes2modconfig', 'Turn built-in options into modules where possible'],
  ['mod2yesconfig', 'Turn modules into built-in options'],
  ['mod2noconfig', 'Turn modules off where possible'],
  ['localmodconfig', 'Turn off the modules that are not loaded (LSMOD= names a saved list)'],
  ['localyesconfig', 'The same, and build in those that are loaded'],
  ['listnewconfig', 'List the options that .config does not mention'],
  ['helpnewconfig', 'List them with their help'],
  ['syncconfig', 'Bring include/config and include/generated up to date with .config'],
  ['configcheck', "Run the tree's own tool beside ours, and show any difference (CONFIGCHECK= names a target)"],
];

/** As in Linux, whose architectures add targets of their own, such as `virtconfig`. */
export function isConfigTarget(name: string): boolean {
  return name.endsWith('config') || name === 'configcheck';
}

/** The goal that every tree's Makefile has, and that it is asked about when no other matters. */
export const ANY_GOAL = 'oldconfig';
