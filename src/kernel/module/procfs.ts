// What /proc says of the kernel's image and its modules. Code has no addresses here, so those columns are zero, as they
// are for a user whom Linux does not trust with them.
import { EINVAL } from 'linux/errno';
import { kstrtouint } from 'linux/kstrtox';
import { publish } from 'linux/publish';
import type { ModuleFile } from '../../formats/module-file';
import { host } from '../core/host.h';
import { vmlinux } from '../core/sections';
import { add_taint, taint_letters, tainted_mask } from '../core/taint';
import { type Module, modules } from './module';
import { module_refcount } from './refcount';

const NO_ADDRESS = '0000000000000000';
const TAINT_FLAGS = 19;
const STATES = { coming: ['Loading', '+'], live: ['Live', ''], going: ['Unloading', '-'] };

if (CONFIG_MODULES) publish('/proc/modules', { show: () => newest_first().map(modules_line).join('') });

publish('/proc/kallsyms', {
  show: () =>
    symbol_lines(host.vmlinux, vmlinux.exports, '') +
    newest_first()
      .map(({ file, symbols, name }) => symbol_lines(file, symbols, `\t[${name}]`))
      .join(''),
});

publish('/proc/config.gz', { show: () => host.vmlinux.config ?? '' });

publish('/proc/sys/kernel/tainted', {
  show: () => `${tainted_mask}\n`,
  store(text) {
    const mask = { value: 0 };
    if (kstrtouint(text, 0, mask)) return -EINVAL;
    for (let flag = 0; flag < TAINT_FLAGS; flag++) if (mask.value & (1 << flag)) add_taint(flag);
    return 0;
  },
});

function newest_first(): Module[] {
  return [...modules.values()].reverse();
}

function modules_line(module: Module): string {
  const [state, mark] = STATES[module.state];
  const users = [...module.users].reverse().map(({ name }) => `${name},`);
  if (module.is_permanent) users.push('[permanent],');
  const use = CONFIG_MODULE_UNLOAD ? `${module_refcount(module)} ${users.join('') || '-'}` : '- -';
  const flags = module.taints ? ` (${taint_letters(module.taints)}${mark})` : '';
  return `${module.name} ${module.size} ${use} ${state} 0x${NO_ADDRESS}${flags}\n`;
}

function symbol_lines(file: ModuleFile, values: Record<string, unknown>, suffix: string): string {
  const kind = (name: string): string => (typeof values[name] === 'function' ? 'T' : 'D');
  return [...file.exports.keys()].map((name) => `${NO_ADDRESS} ${kind(name)} ${name}${suffix}\n`).join('');
}
