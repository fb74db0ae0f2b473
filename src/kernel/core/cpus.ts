// Which CPUs are online. CPU 0 always is.
import { EXPORT_SYMBOL } from 'linux/export';
import { nr_cpu_ids } from './context';

const offline = new Set<number>();

/** In ascending order. It is replaced, never changed, so it can be walked while CPUs come and go. */
export let online_cpus: readonly number[] = possible_cpus();

export function possible_cpus(): number[] {
  return Array.from({ length: nr_cpu_ids }, (_, cpu) => cpu);
}

/** Whether the machine has this CPU, online or not. */
export function cpu_possible(cpu: number): boolean {
  return Number.isInteger(cpu) && cpu >= 0 && cpu < nr_cpu_ids;
}
EXPORT_SYMBOL(cpu_possible);

/** Whether this CPU runs tasks and takes interrupts. */
export function cpu_online(cpu: number): boolean {
  return cpu_possible(cpu) && !offline.has(cpu);
}
EXPORT_SYMBOL(cpu_online);

/** How many CPUs are online. */
export function num_online_cpus(): number {
  return online_cpus.length;
}
EXPORT_SYMBOL(num_online_cpus);

export function set_cpu_online(cpu: number, online: boolean): void {
  if (online) offline.delete(cpu);
  else offline.add(cpu);
  online_cpus = possible_cpus().filter(cpu_online);
}

/** Where work that was meant for `cpu` goes: CPU 0 takes over from one that is offline. */
export function cpu_or_fallback(cpu: number): number {
  return cpu_online(cpu) ? cpu : 0;
}
