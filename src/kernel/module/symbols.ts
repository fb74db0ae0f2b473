// Linking a module to the running kernel. Each undefined symbol is looked up in vmlinux and then in the loaded modules,
// and must pass the checks that modpost made, since the providers may have changed since. Every failure is logged, in
// Linux's words and then with its cause.
import { EINVAL, ENOENT, ENOEXEC } from 'linux/errno';
import { pr_err, pr_warn } from 'linux/printk';
import { TAINT_PROPRIETARY_MODULE } from 'linux/taint';
import { modinfoValues } from '../../formats/modinfo';
import type { ExportedSymbol } from '../../formats/module-file';
import { host } from '../core/host.h';
import { vmlinux } from '../core/sections';
import { exporter_of, type Module, modules } from './module';
import { is_proprietary, taint } from './taint';
import { explain_disagreement, versions_agree } from './version';

interface Binding {
  symbol: ExportedSymbol;
  /** Null for vmlinux. */
  provider: Module | null;
}

interface Refusal {
  error: number;
  explain(): void;
}

/** Returns the module's imports, or a negative errno. On success `module.uses` holds its providers. */
export function resolve_symbols(module: Module, check_crcs: boolean): object | number {
  const imports = {};
  let error = 0;
  for (const name of module.file.undefinedSymbols) {
    const binding = find_symbol(name);
    const refusal = binding ? check_binding(module, binding, check_crcs) : not_found(module);
    if (refusal) {
      error = refusal.error;
      pr_warn('%s: Unknown symbol %s (err %d)\n', module.name, name, error);
      refusal.explain();
    } else if (binding) {
      // A live variable is a getter, which must stay one.
      const descriptor = Object.getOwnPropertyDescriptor(binding.provider?.symbols ?? vmlinux.exports, name);
      Object.defineProperty(imports, name, descriptor ?? {});
      if (binding.provider) module.uses.add(binding.provider);
    }
  }
  return error || check_exports(module) || imports;
}

function find_symbol(name: string): Binding | undefined {
  const provider = host.vmlinux.exports.has(name) ? null : exporter_of(name);
  if (provider === undefined) return undefined;
  const symbol = (provider?.file ?? host.vmlinux).exports.get(name);
  return symbol && { symbol, provider };
}

function not_found(module: Module): Refusal {
  const missing = dependencies_of(module).filter((name) => !modules.has(name));
  if (missing.length > 0) {
    return refusal(
      module,
      -ENOENT,
      `it depends on ${missing.join(', ')}: load that first, as modprobe does if it is installed`,
    );
  }
  return refusal(module, -ENOENT, `neither this kernel nor a loaded module exports it: rebuild ${module.name}`);
}

function dependencies_of(module: Module): string[] {
  return module.info('depends')?.replaceAll('-', '_').match(/[^,]+/g) ?? [];
}

function check_binding(module: Module, { symbol, provider }: Binding, check_crcs: boolean): Refusal | undefined {
  const { name, namespace } = symbol;
  if (symbol.gplOnly && is_proprietary(module)) {
    return refusal(module, -ENOENT, `${name} is only for modules with a GPL-compatible MODULE_LICENSE`);
  }
  if (provider && is_proprietary(provider) && !inherit_taint(module, provider, name)) {
    return refusal(module, -ENOENT, `use no GPL-only symbol, or give ${provider.name} a GPL-compatible licence`);
  }
  if (check_crcs && !versions_agree(module, name, provider)) {
    return { error: -EINVAL, explain: () => explain_disagreement(module, name, provider) };
  }
  if (namespace && !modinfoValues(module.file.modinfo, 'import_ns').includes(namespace)) {
    pr_err('%s: module uses symbol (%s) from namespace %s, but does not import it.\n', module.name, name, namespace);
    if (!CONFIG_MODULE_ALLOW_MISSING_NAMESPACE_IMPORTS) {
      return refusal(module, -EINVAL, `add MODULE_IMPORT_NS('${namespace}'); and rebuild ${module.name}`);
    }
  }
  return undefined;
}

/** A module that uses a proprietary one is proprietary too, which it cannot be if it uses GPL-only symbols. */
function inherit_taint(module: Module, provider: Module, symbol: string): boolean {
  const use = `uses symbols ${symbol} from proprietary module ${provider.name}`;
  if (is_proprietary(module)) return true;
  if (module.file.undefinedSymbols.some((name) => find_symbol(name)?.symbol.gplOnly)) {
    pr_err('%s: module using GPL-only symbols %s.\n', module.name, use);
    return false;
  }
  pr_warn('%s: module %s, inheriting taint.\n', module.name, use);
  taint(module, TAINT_PROPRIETARY_MODULE);
  return true;
}

function check_exports(module: Module): number {
  for (const name of module.file.exports.keys()) {
    const existing = find_symbol(name);
    if (!existing) continue;
    pr_err('%s: exports duplicate symbol %s (owned by %s)\n', module.name, name, existing.provider?.name ?? 'kernel');
    return -ENOEXEC;
  }
  return 0;
}

function refusal(module: Module, error: number, cause: string): Refusal {
  return { error, explain: () => pr_warn('%s: %s\n', module.name, cause) };
}
