// I2C chips and their drivers. The module `i2c-core` exports these. A transfer sleeps, and gives a negative errno if it fails:
// `-ENXIO` if no chip answers. A buffer is memory or a `Uint8Array`. See docs/hardware.md.
import { WARN } from 'linux/bug';
import { dev_get_drvdata, dev_name, dev_set_drvdata, type device, module_driver } from 'linux/device';
import { type ErrPtr, IS_ERR_OR_NULL } from 'linux/err';
import type { i2c_device_id } from 'linux/mod_devicetable';
import { of_device_get_match_data } from 'linux/of';
import { read_bytes } from 'linux/string';
import type { Nullable, Ptr } from 'linux/types';
import { __i2c_put_adapter } from '../../drivers/i2c/adapter';
import {
  __i2c_unregister_device,
  type i2c_adapter,
  i2c_add_driver,
  type i2c_algorithm,
  type i2c_board_info,
  type i2c_client,
  i2c_client_get_device_id,
  i2c_del_driver,
  type i2c_driver,
  type i2c_msg,
  i2c_new_client_device,
  i2c_verify_client,
} from '../../drivers/i2c/bus';
import { __i2c_transfer } from '../../drivers/i2c/transfer';

export { i2c_add_adapter, i2c_del_adapter, i2c_get_adapter } from '../../drivers/i2c/adapter';
export { i2c_match_id } from '../../drivers/i2c/bus';
export type { i2c_adapter, i2c_algorithm, i2c_board_info, i2c_client, i2c_device_id, i2c_driver, i2c_msg };
export { i2c_add_driver, i2c_client_get_device_id, i2c_del_driver, i2c_new_client_device, i2c_verify_client };

/** A message reads from the chip. */
export const I2C_M_RD = 0x1;
/** The most bytes of an SMBus block. */
export const I2C_SMBUS_BLOCK_MAX = 32;

export const I2C_FUNC_I2C = 0x1;
export const I2C_FUNC_SMBUS_QUICK = 0x10000;
export const I2C_FUNC_SMBUS_READ_BYTE = 0x20000;
export const I2C_FUNC_SMBUS_WRITE_BYTE = 0x40000;
export const I2C_FUNC_SMBUS_BYTE = 0x60000;
export const I2C_FUNC_SMBUS_READ_BYTE_DATA = 0x80000;
export const I2C_FUNC_SMBUS_WRITE_BYTE_DATA = 0x100000;
export const I2C_FUNC_SMBUS_BYTE_DATA = 0x180000;
export const I2C_FUNC_SMBUS_READ_WORD_DATA = 0x200000;
export const I2C_FUNC_SMBUS_WRITE_WORD_DATA = 0x400000;
export const I2C_FUNC_SMBUS_WORD_DATA = 0x600000;
export const I2C_FUNC_SMBUS_READ_I2C_BLOCK = 0x4000000;
export const I2C_FUNC_SMBUS_WRITE_I2C_BLOCK = 0x8000000;
export const I2C_FUNC_SMBUS_I2C_BLOCK = 0xc000000;

type Buffer = Ptr | Uint8Array;

/** The init and exit of a module that does nothing but register an I2C driver. */
export function module_i2c_driver(driver: i2c_driver): void {
  module_driver(driver, i2c_add_driver, i2c_del_driver);
}

/** What `i2c_new_client_device` needs at least. */
export function I2C_BOARD_INFO(type: string, addr: number): i2c_board_info {
  return { type, addr };
}

/** A client with no driver, for a chip's second address. Returns it or an error pointer. @must_check */
export function i2c_new_dummy_device(adapter: i2c_adapter, address: number): Promise<i2c_client | ErrPtr> {
  return i2c_new_client_device(adapter, I2C_BOARD_INFO('dummy', address));
}

/** Undoes `i2c_new_client_device`. NULL and error pointers are ignored. */
export function i2c_unregister_device(client: Nullable<i2c_client | ErrPtr>): Promise<void> {
  return IS_ERR_OR_NULL(client) ? Promise.resolve() : __i2c_unregister_device(client);
}

/** Undoes `i2c_get_adapter`. NULL is ignored. */
export function i2c_put_adapter(adapter: Nullable<i2c_adapter>): void {
  if (adapter) __i2c_put_adapter(adapter);
}

/** Whether an adapter can do all of these `I2C_FUNC_` things. */
export function i2c_check_functionality(adapter: i2c_adapter, wanted: number): boolean {
  return (adapter.algo.functionality(adapter) & wanted) === wanted;
}

/** The number of an adapter's bus. */
export function i2c_adapter_id(adapter: i2c_adapter): number {
  return adapter.nr ?? -1;
}

/** The client that `dev` is part of. */
export function to_i2c_client(dev: device): i2c_client {
  const client = i2c_verify_client(dev);
  WARN(!client, 'to_i2c_client() of %s, which is not an I2C client', dev_name(dev));
  return client as i2c_client;
}

/** `dev_set_drvdata` for a client. */
export function i2c_set_clientdata(client: i2c_client, data: unknown): void {
  dev_set_drvdata(client.dev, data);
}

/** What `i2c_set_clientdata` was given, or else NULL. */
export function i2c_get_clientdata<T = Ptr>(client: i2c_client): T {
  return dev_get_drvdata<T>(client.dev);
}

/** The `data` or the `driver_data` of the entry by which its driver matched a client, or else NULL. */
export function i2c_get_match_data<T = number>(client: i2c_client): T | 0 {
  return of_device_get_match_data<T>(client.dev) || ((i2c_client_get_device_id(client)?.driver_data ?? 0) as T | 0);
}

/** Moves `count` messages, with no other transfer between them. Returns how many. */
export function i2c_transfer(adapter: i2c_adapter, messages: i2c_msg[], count: number): Promise<number> {
  return __i2c_transfer('i2c_transfer', adapter, messages, count, () => count);
}

/** Writes `len` bytes to a chip. Returns how many. */
export function i2c_master_send(client: i2c_client, buf: Buffer, len: number): Promise<number> {
  return __i2c_transfer('i2c_master_send', client.adapter, [{ addr: client.addr, flags: 0, len, buf }], 1, () => len);
}

/** Reads `len` bytes from a chip. Returns how many. */
export function i2c_master_recv(client: i2c_client, buf: Buffer, len: number): Promise<number> {
  return __i2c_transfer(
    'i2c_master_recv',
    client.adapter,
    [{ addr: client.addr, flags: I2C_M_RD, len, buf }],
    1,
    () => len,
  );
}

/** Reads a byte, with no command. */
export function i2c_smbus_read_byte(client: i2c_client): Promise<number> {
  const buf = new Uint8Array(1);
  return __i2c_transfer(
    'i2c_smbus_read_byte',
    client.adapter,
    [{ addr: client.addr, flags: I2C_M_RD, len: 1, buf }],
    1,
    () => buf[0],
  );
}

/** Writes a byte, with no command. Returns 0. */
export function i2c_smbus_write_byte(client: i2c_client, value: number): Promise<number> {
  return smbus_write('i2c_smbus_write_byte', client, [value]);
}

/** Reads a register of one byte. */
export function i2c_smbus_read_byte_data(client: i2c_client, command: number): Promise<number> {
  const bytes = new Uint8Array(1);
  return smbus_read('i2c_smbus_read_byte_data', client, command, bytes, 1, () => bytes[0]);
}

/** Writes one. Returns 0. */
export function i2c_smbus_write_byte_data(client: i2c_client, command: number, value: number): Promise<number> {
  return smbus_write('i2c_smbus_write_byte_data', client, [command, value]);
}

/** Reads a register of two bytes, low first. */
export function i2c_smbus_read_word_data(client: i2c_client, command: number): Promise<number> {
  const bytes = new Uint8Array(2);
  return smbus_read('i2c_smbus_read_word_data', client, command, bytes, 2, () => bytes[0] | (bytes[1] << 8));
}

/** Writes one. Returns 0. */
export function i2c_smbus_write_word_data(client: i2c_client, command: number, value: number): Promise<number> {
  return smbus_write('i2c_smbus_write_word_data', client, [command, value, value >> 8]);
}

/** Reads a register of two bytes, high first. */
export function i2c_smbus_read_word_swapped(client: i2c_client, command: number): Promise<number> {
  const bytes = new Uint8Array(2);
  return smbus_read('i2c_smbus_read_word_swapped', client, command, bytes, 2, () => (bytes[0] << 8) | bytes[1]);
}

/** Writes one. Returns 0. */
export function i2c_smbus_write_word_swapped(client: i2c_client, command: number, value: number): Promise<number> {
  return smbus_write('i2c_smbus_write_word_swapped', client, [command, value >> 8, value]);
}

/** Reads `length` bytes from a register on, but no more than 32. Returns how many. */
export function i2c_smbus_read_i2c_block_data(
  client: i2c_client,
  command: number,
  length: number,
  values: Buffer,
): Promise<number> {
  const count = Math.min(length, I2C_SMBUS_BLOCK_MAX);
  return smbus_read('i2c_smbus_read_i2c_block_data', client, command, values, count, () => count);
}

/** Writes `length` bytes from a register on, but no more than 32. Returns 0. */
export function i2c_smbus_write_i2c_block_data(
  client: i2c_client,
  command: number,
  length: number,
  values: Buffer,
): Promise<number> {
  const count = Math.min(length, I2C_SMBUS_BLOCK_MAX);
  const bytes = typeof values === 'number' ? read_bytes(values, count) : values.subarray(0, count);
  return smbus_write('i2c_smbus_write_i2c_block_data', client, [command, ...bytes], count + 1);
}

function smbus_write(
  call: string,
  { adapter, addr }: i2c_client,
  bytes: number[],
  len = bytes.length,
): Promise<number> {
  return __i2c_transfer(call, adapter, [{ addr, flags: 0, len, buf: Uint8Array.from(bytes) }], 1, () => 0);
}

function smbus_read(
  call: string,
  { adapter, addr }: i2c_client,
  command: number,
  buf: Buffer,
  len: number,
  result: () => number,
): Promise<number> {
  const messages = [
    { addr, flags: 0, len: 1, buf: Uint8Array.of(command) },
    { addr, flags: I2C_M_RD, len, buf },
  ];
  return __i2c_transfer(call, adapter, messages, 2, result);
}
