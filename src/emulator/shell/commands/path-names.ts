import { posix } from 'node:path';
import type { Command } from '../command.ts';

export const basename: Command = {
  operands: 'PATH [SUFFIX]',
  summary: "print a path's last part, less a suffix",
  arity: [1, 2],
  run({ args: [path = '', suffix = ''], print }) {
    const name = posix.basename(path) || path.slice(0, 1);
    return print(`${suffix && name !== suffix && name.endsWith(suffix) ? name.slice(0, -suffix.length) : name}\n`);
  },
};

export const dirname: Command = {
  operands: 'PATH',
  summary: 'print a path less its last part',
  arity: [1, 1],
  run: ({ args: [path = ''], print }) => print(`${posix.dirname(path).replace(/(?<=[^/])\/+$/, '')}\n`),
};
