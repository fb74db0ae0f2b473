// linux/types for a user program. Its layouts are the kernel's own, built on scalars that reach the program's memory. So a
// header that it shares with a module describes the same bytes on both sides.
import { SIGABRT } from 'asm/signal';
import type { CharArray, Layout, Scalar } from 'linux/layout_types';
import type { ProgramKernel } from '../../formats/program.h';
import { decodeUtf8, encodeUtf8 } from '../../formats/utf8';
import type { Direction } from '../core/hooks';
import { joined, scatter } from '../fs/uaccess';
import { array, char, flex, struct, union } from '../memory/layout';
import type { FieldAccess } from '../memory/scalars';
import type { Process } from './process';

export type Memory = Pick<ProgramKernel, 'allocate' | 'free' | 'load' | 'store' | 'load_string'>;

export function memory_of(process: Process): Memory {
  const reach = (address: number, count: number, direction: Direction): Uint8Array[] => {
    if (!(Number.isInteger(count) && count >= 0)) process.crash(SIGABRT, `${count} is not a number of bytes`);
    const { runs, fault } = process.mm.runs(address, count, direction);
    if (!fault) return runs;
    return process.crash(fault.signal, `${direction.toLowerCase()} at ${show(fault.address)}: ${fault.reason}`);
  };
  return {
    allocate: (size) => process.mm.allocate(size),
    free: (address) =>
      process.mm.free(address) ??
      process.crash(SIGABRT, `free(): ${show(address)} is not from malloc(), or has been freed already`),
    load: (address, count) => joined(reach(address, count, 'Read')).slice(),
    store: (address, bytes) => void scatter(reach(address, bytes.length, 'Write'), bytes),
    load_string(address, limit = Number.POSITIVE_INFINITY) {
      const bytes: number[] = [];
      while (bytes.length < limit) {
        const [[byte]] = reach(address + bytes.length, 1, 'Read');
        if (byte === 0) break;
        bytes.push(byte);
      }
      return Uint8Array.from(bytes);
    },
  };
}

export function types_on(memory: Memory) {
  const scalar = <T>(
    name: string,
    size: number,
    decode: (bits: bigint) => T,
    encode: (value: T) => bigint,
  ): Scalar<T> & FieldAccess<T> => {
    const load = (address: number): T =>
      decode(memory.load(address, size).reduceRight((bits, byte) => (bits << 8n) | BigInt(byte), 0n));
    const store = (address: number, value: T): void =>
      memory.store(address, new Uint8Array(BigUint64Array.of(encode(value)).buffer, 0, size));
    return { kind: 'scalar', name, size, align: size, load, store, load_field: load, store_field: store };
  };
  const whole = (value: number): bigint => BigInt(Number.isFinite(value) ? Math.trunc(value) : 0);
  const unsigned = (bits: number) => scalar(`u${bits}`, bits / 8, Number, whole);
  const signed = (bits: number, name = `s${bits}`) =>
    scalar(name, bits / 8, (raw) => Number(BigInt.asIntN(bits, raw)), whole);
  const u8 = unsigned(8);
  return {
    ...{
      struct,
      union,
      array,
      flex,
      u8,
      u16: unsigned(16),
      u32: unsigned(32),
      s8: signed(8),
      s16: signed(16),
      s32: signed(32),
    },
    u64: scalar('u64', 8, BigInt, BigInt),
    s64: scalar('s64', 8, (raw) => BigInt.asIntN(64, raw), BigInt),
    bool: scalar('bool', 1, Boolean, BigInt),
    ptr: signed(64, 'void *'),
    static_alloc: ({ size }: Layout) => memory.allocate(size),
    char: (length: number): CharArray => ({
      ...char(length),
      element: u8,
      load: (address) => decodeUtf8(memory.load_string(address, length)),
      store(address, text) {
        const padded = new Uint8Array(length);
        padded.set(encodeUtf8(text).subarray(0, Math.max(length - 1, 0)));
        memory.store(address, padded);
      },
    }),
  };
}

function show(address: number): string {
  return Number.isInteger(address) ? `0x${BigInt.asUintN(64, BigInt(address)).toString(16)}` : String(address);
}
