import type { UtsName } from '../../../formats/boot-protocol.ts';
import type { Command } from '../command.ts';

const FIELDS: Record<string, keyof UtsName> = {
  'kernel-name': 'sysname',
  nodename: 'nodename',
  'kernel-release': 'release',
  'kernel-version': 'version',
  machine: 'machine',
};

export const uname: Command = {
  operands: '',
  summary: "print the kernel's name and release",
  arity: [0, 0],
  options: {
    all: { short: 'a', help: 'all that follow' },
    'kernel-name': { short: 's', help: "the kernel's name, which is the default" },
    nodename: { short: 'n', help: "the machine's name" },
    'kernel-release': { short: 'r', help: 'the release' },
    'kernel-version': { short: 'v', help: 'the version' },
    machine: { short: 'm', help: 'the architecture' },
  },
  async run({ options, sys, print }) {
    const names = await sys.uname();
    const chosen = Object.entries(FIELDS).filter(([option]) => options.has(option) || options.has('all'));
    await print(`${chosen.map(([, field]) => names[field]).join(' ') || names.sysname}\n`);
  },
};
