// Sets of CPUs, as bitmaps in simulated memory, and the two ways of printing a bitmap.

import { cpumask } from 'linux/cpumask_types';
import { EXPORT_SYMBOL } from 'linux/export';
import { type Ptr, static_alloc, u8 } from 'linux/types';
import { warn_slowpath_fmt } from '../core/bug';
import { cpu_possible, nr_cpu_ids, possible_cpus } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { register_pointer_format } from '../core/vsprintf';

type Mask = Ptr<typeof cpumask>;

/** Every CPU of the machine. Do not change it. */
export const cpu_possible_mask: Mask = full_mask('cpu_possible_mask');
EXPORT_SYMBOL(cpu_possible_mask);

/** The CPUs that are online. Do not change it. */
export const cpu_online_mask: Mask = full_mask('cpu_online_mask');
EXPORT_SYMBOL(cpu_online_mask);

/** Whether a CPU is in a mask. */
export function cpumask_test_cpu(cpu: number, mask: Mask): boolean {
  return check_cpu(cpu) && test_bit(cpu, mask);
}
EXPORT_SYMBOL(cpumask_test_cpu);

/** Adds a CPU to a mask, or takes it out. */
export function cpumask_assign_cpu(cpu: number, mask: Mask, member: boolean): void {
  if (!check_cpu(cpu)) return;
  const byte = mask + (cpu >> 3);
  const bit = 1 << (cpu & 7);
  if (CONFIG_CHECK_SYNC) sync_hooks.marking?.('operand');
  const old = u8.load(byte);
  if (CONFIG_CHECK_SYNC) sync_hooks.modifying?.('relaxed');
  u8.store(byte, member ? old | bit : old & ~bit);
}
EXPORT_SYMBOL(cpumask_assign_cpu);

/** The CPUs in a mask, in ascending order: `for (const cpu of for_each_cpu(mask))`. */
export function for_each_cpu(mask: Mask): number[] {
  return set_bits(mask, nr_cpu_ids);
}
EXPORT_SYMBOL(for_each_cpu);

/** Makes a mask hold just these CPUs. */
export function cpumask_from_cpus(mask: Mask, cpus: readonly number[]): void {
  for (let byte = 0; byte < (nr_cpu_ids + 7) >> 3; byte++) u8.store(mask + byte, 0);
  for (const cpu of cpus) cpumask_assign_cpu(cpu, mask, true);
}
EXPORT_SYMBOL(cpumask_from_cpus);

/** `0-3,8`. */
export function format_bit_list(bits: readonly number[]): string {
  const starts = bits.filter((bit, index) => bits[index - 1] !== bit - 1);
  const ends = bits.filter((bit, index) => bits[index + 1] !== bit + 1);
  return starts.map((start, run) => (start === ends[run] ? `${start}` : `${start}-${ends[run]}`)).join(',');
}

/** `f,0000010f`: `length` bits in hexadecimal, with a comma between words of 32. */
export function format_bit_mask(bits: readonly number[], length: number): string {
  const value = bits.reduce((sum, bit) => sum | (1n << BigInt(bit)), 0n);
  return value
    .toString(16)
    .padStart(Math.ceil(length / 4), '0')
    .replace(/\B(?=(.{8})+$)/g, ',');
}

register_pointer_format('b', (bitmap, suffix, length) => {
  const bits = set_bits(bitmap, length);
  return suffix === 'bl' ? format_bit_list(bits) : format_bit_mask(bits, length);
});

function full_mask(name: string): Mask {
  const mask = static_alloc(cpumask, name);
  cpumask_from_cpus(mask, possible_cpus());
  return mask;
}

function set_bits(bitmap: Ptr, length: number): number[] {
  return Array.from({ length }, (_, bit) => bit).filter((bit) => test_bit(bit, bitmap));
}

function test_bit(bit: number, bitmap: Ptr): boolean {
  if (CONFIG_CHECK_SYNC) sync_hooks.marking?.('once');
  return (u8.load(bitmap + (bit >> 3)) & (1 << (bit & 7))) !== 0;
}

function check_cpu(cpu: number): boolean {
  if (!cpu_possible(cpu))
    warn_slowpath_fmt(true, 'cpumask: there is no CPU %s: nr_cpu_ids is %d', String(cpu), nr_cpu_ids);
  return cpu_possible(cpu);
}
