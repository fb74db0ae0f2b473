import { CONFIG_TARGET_HELP } from '../../kconfig/target-names.ts';
import type { Tree } from '../../kconfig/tree.ts';
import { presetsOf } from './names.ts';

type Rows = readonly (readonly [name: string, help: string])[];

const SINGLE_TARGETS: Rows = [
  ['dir/', 'Compile the objects in dir and below'],
  ['dir/file.o', 'Compile one object'],
  ['dir/file.ko', 'Build one module'],
];

const VARIABLES: Rows = [
  ['M=DIR', 'Build the external module in DIR'],
  ['MO=DIR', 'Put its outputs in DIR'],
  ['O=DIR', "Put the kernel's outputs in DIR (default: ./kernel)"],
  ['V=1, V=2', 'Show full commands; say why each step runs'],
  ['W=1, W=c, W=e', 'More warnings from modpost; from Kconfig; warnings are errors'],
  ['C=1, C=2', 'Check the sources that are recompiled; check them all'],
  ['CHECK=', 'The checker that C= runs (default: coccicheck)'],
  ['KCFLAGS=', 'More compiler flags; CFLAGS_MODULE= for modules only'],
  ['INSTALL_MOD_PATH=', 'The sandbox that modules_install writes to'],
  ['INSTALL_MOD_DIR=', 'Its folder for external modules (default: updates)'],
  ['INSTALL_MOD_STRIP=1', 'Install modules without their source maps'],
  ['MODLIB=', "Install there, in place of the sandbox's lib/modules/<release>"],
  ['DEPMOD=', 'A program to run in place of the built-in depmod'],
  ['KBUILD_EXTRA_SYMBOLS=', 'Module.symvers files of other external modules'],
  ['KBUILD_MODPOST_WARN=1', 'Only warn of undefined symbols'],
];

export function helpText(targets: Readonly<Record<string, { help: string }>>, tree: Tree): string {
  const directory = tree.kind === 'linux' ? 'arch/$SRCARCH/configs' : 'configs';
  const presets = presetsOf(tree).map(
    (name) => [name, `${name.endsWith('.config') ? 'Merge' : 'Start from'} ${directory}/${name}`] as const,
  );
  return [
    section(
      'Targets',
      Object.entries(targets).map(([name, { help }]) => [name, help]),
    ),
    section('Single targets', SINGLE_TARGETS),
    section('Configuration targets', [...CONFIG_TARGET_HELP, ...presets]),
    section('Variables', VARIABLES),
    "'tkbuild --help' lists the options.\n",
  ].join('\n');
}

function section(title: string, rows: Rows): string {
  return `${title}:\n${rows.map(([name, help]) => `  ${name.padEnd(21)} - ${help}\n`).join('')}`;
}
