// Whether a module was built for this kernel. Its vermagic vouches for the configuration, and a CRC for each symbol
// that it uses vouches for that symbol's type. Both files carry the types themselves, so a mismatch can be explained.
import { EXPORT_SYMBOL } from 'linux/export';
import type { exitcall_t, initcall_t } from 'linux/init';
import type { ModuleOwner } from 'linux/module_owner';
import type { ParamRow } from 'linux/moduleparam';
import { pr_err, pr_warn } from 'linux/printk';
import { modinfoValue } from '../../formats/modinfo';
import { MODULE_INIT_IGNORE_MODVERSIONS, MODULE_INIT_IGNORE_VERMAGIC } from '../../formats/system-calls';
import { isEarlierCrcOf, isSameType } from '../../formats/type-description';
import { explainDifference } from '../../formats/type-difference';
import { sameMagic } from '../../formats/vermagic';
import { host } from '../core/host.h';
import type { Module } from './module';
import { try_to_force_load } from './taint';

/** Never called. Its CRC is in every module, and covers what the loader itself expects to find in one. */
export function module_layout(_module: ModuleOwner, _param: ParamRow, _init: initcall_t, _exit: exitcall_t): void {}
EXPORT_SYMBOL(module_layout);

/** The checks that come before any symbol is looked up. `flags` are those of `init_module`. */
export function is_built_for_this_kernel(module: Module, flags: number): boolean {
  const has_crcs = checks_crcs(module, flags);
  if (has_crcs && !versions_agree(module, 'module_layout', null)) {
    explain_disagreement(module, 'module_layout', null);
    return false;
  }
  if (!magic_agrees(module, flags, has_crcs)) return false;
  return has_crcs || !CONFIG_MODVERSIONS || try_to_force_load(module, 'no symbol versions');
}

export function checks_crcs(module: Module, flags: number): boolean {
  return CONFIG_MODVERSIONS && module.file.versions !== undefined && !(flags & MODULE_INIT_IGNORE_MODVERSIONS);
}

/** A provider of null is vmlinux. */
export function versions_agree(module: Module, symbol: string, provider: Module | null): boolean {
  const expected = module.file.versions?.get(symbol);
  if (expected === undefined) {
    pr_warn('%s: no symbol version for %s\n', module.name, symbol);
    return true;
  }
  const file = provider?.file ?? host.vmlinux;
  if (expected === file.exports.get(symbol)?.crc) return true;
  if (isEarlierCrcOf(expected, module.file.typeOf(symbol), file.typeOf(symbol))) return true;
  pr_warn('%s: disagrees about version of symbol %s\n', module.name, symbol);
  return false;
}

/** For `symbol_get`, whose caller records the type that it expects, if it says one. */
export function types_agree(module: Module, symbol: string, provider: Module | null): boolean {
  const expected = module.file.typeOf(symbol);
  const offered = (provider?.file ?? host.vmlinux).typeOf(symbol);
  if (!expected || !offered || isSameType(expected, offered)) return true;
  pr_warn('%s: disagrees about version of symbol %s\n', module.name, symbol);
  explain_disagreement(module, symbol, provider);
  return false;
}

export function explain_disagreement(module: Module, symbol: string, provider: Module | null): void {
  const before = module.file.typeOf(symbol);
  const after = (provider?.file ?? host.vmlinux).typeOf(symbol);
  for (const line of before && after ? explainDifference(symbol, before, after) : []) {
    pr_warn('%s: %s\n', module.name, line);
  }
  const target = provider ? `the ${provider.name} that is loaded` : 'this kernel';
  pr_warn('%s: rebuild %s against %s\n', module.name, module.name, target);
}

function magic_agrees(module: Module, flags: number, has_crcs: boolean): boolean {
  const magic = module.info('vermagic');
  const wanted = modinfoValue(host.vmlinux.modinfo, 'vermagic') ?? '';
  if (magic === undefined || flags & MODULE_INIT_IGNORE_VERMAGIC) return try_to_force_load(module, 'bad vermagic');
  if (sameMagic(magic, wanted, has_crcs)) return true;
  pr_err("%s: version magic '%s' should be '%s'\n", module.name, magic, wanted);
  pr_err('%s: rebuild %s against this kernel\n', module.name, module.name);
  return false;
}
