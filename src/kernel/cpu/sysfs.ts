// /sys/devices/system/cpu. As in Linux, an offline CPU has no topology and is nobody's sibling.
import { EINVAL } from 'linux/errno';
import { type Published, publish, type TextFile } from 'linux/publish';
import { topology_core_id, topology_physical_package_id } from 'linux/topology';
import { cpu_online, nr_cpu_ids, online_cpus, possible_cpus } from '../core/context';
import { format_bit_list, format_bit_mask } from '../lib/cpumask';
import { add_cpu, remove_cpu } from './hotplug';

publish('/sys/devices/system/cpu', () => ({
  ...Object.fromEntries(possible_cpus().map((cpu) => [`cpu${cpu}`, () => cpu_directory(cpu)])),
  kernel_max: line(() => CONFIG_NR_CPUS - 1),
  offline: line(() => format_bit_list(possible_cpus().filter((cpu) => !cpu_online(cpu)))),
  online: line(() => format_bit_list(online_cpus)),
  possible: line(() => format_bit_list(possible_cpus())),
  present: line(() => format_bit_list(possible_cpus())),
}));

function cpu_directory(cpu: number): Record<string, Published> {
  const online: TextFile = {
    ...line(() => Number(cpu_online(cpu))),
    store: (text) => (/^(1|y|on)/i.test(text) ? add_cpu(cpu) : /^(0|n|off)/i.test(text) ? remove_cpu(cpu) : -EINVAL),
  };
  return { ...(cpu > 0 && { online }), ...(cpu_online(cpu) && { topology: () => topology(cpu) }) };
}

function topology(cpu: number): Record<string, Published> {
  const in_package = (): number[] =>
    online_cpus.filter((other) => topology_physical_package_id(other) === topology_physical_package_id(cpu));
  const in_core = (): number[] => in_package().filter((other) => topology_core_id(other) === topology_core_id(cpu));
  return {
    physical_package_id: line(() => topology_physical_package_id(cpu)),
    core_id: line(() => topology_core_id(cpu)),
    thread_siblings: line(() => format_bit_mask(in_core(), nr_cpu_ids)),
    thread_siblings_list: line(() => format_bit_list(in_core())),
    core_siblings: line(() => format_bit_mask(in_package(), nr_cpu_ids)),
    core_siblings_list: line(() => format_bit_list(in_package())),
  };
}

function line(value: () => string | number): TextFile {
  return { show: () => `${value()}\n` };
}
