// What MODULE_* and module_param statements put into .modinfo.
import { fail } from '../../ground/diagnostic.ts';
import { deviceTableAliases } from './device-table.ts';
import { constantValue } from './genksyms/constant-value.ts';
import type { BuildStatement } from './preprocess/build-statements.ts';
import type { Translation } from './translation.ts';

export function modinfoEntries(statement: BuildStatement, translation: Translation): { tag: string; value: string }[] {
  const text = (index: number): string => stringArgument(statement, index, translation);
  switch (statement.macro) {
    case 'MODULE_INFO':
      return [{ tag: text(0), value: text(1) }];
    case 'MODULE_DEVICE_TABLE':
      return deviceTableAliases(text(0), statement, translation).map((value) => ({ tag: 'alias', value }));
    case 'MODULE_PARM_DESC':
      return [{ tag: 'parm', value: `${text(0)}:${text(1)}` }];
    case 'module_param':
      return [{ tag: 'parmtype', value: `${text(0)}:${text(1)}` }];
    case 'module_param_named':
      return [{ tag: 'parmtype', value: `${text(0)}:${text(2)}` }];
    case 'module_param_array':
      return [{ tag: 'parmtype', value: `${text(0)}:array of ${text(1)}` }];
    case 'module_param_string':
      return [{ tag: 'parmtype', value: `${text(0)}:string` }];
    default:
      return [{ tag: statement.macro.slice('MODULE_'.length).toLowerCase(), value: text(0) }];
  }
}

export function stringArgument({ macro, call }: BuildStatement, index: number, translation: Translation): string {
  const { source } = translation.entry;
  const argument = call.arguments[index];
  const value = argument && argument.type !== 'SpreadElement' && constantValue(argument, source, translation);
  if (typeof value === 'string' && !value.includes('\0')) return value;
  fail(
    `argument ${index + 1} of ${macro} must be a constant string${typeof value === 'string' ? ' without a NUL' : ''}`,
    {
      location: source.locate(argument ?? call),
      fix: 'the build reads it without running the module: use a literal, or a const made of literals',
    },
  );
}
