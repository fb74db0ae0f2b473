// The commands of i2c-tools, on /dev/i2c-N. They never ask first, so `-y` changes nothing.
import { O_RDWR } from '../../../formats/system-calls.ts';
import type { Call, Command } from '../command.ts';
import { CommandError, strerror } from '../command-error.ts';

const [I2C_SLAVE, I2C_SLAVE_FORCE] = [0x0703, 0x0706];
const [FIRST_ADDRESS, LAST_ADDRESS] = [0x08, 0x77];
const COLUMNS = `   ${Array.from({ length: 16 }, (_, column) => column.toString(16).padStart(3)).join('')}`;

const YES = { yes: { short: 'y', help: 'do not ask first' } };
const OPTIONS = { ...YES, force: { short: 'f', help: 'reach a chip that a driver has' } };

export const i2cdetect: Command = {
  operands: 'BUS',
  summary: 'list the addresses at which an I2C chip answers; UU is one that a driver has',
  arity: [1, 1],
  options: YES,
  run: (call) =>
    onBus(call, async (fd) => {
      const { sys, print } = call;
      const cells: string[] = [];
      for (let address = 0; address < 0x80; address++) {
        if (address < FIRST_ADDRESS || address > LAST_ADDRESS) cells.push('  ');
        else if ((await sys.ioctl(fd, I2C_SLAVE, address)) < 0) cells.push('UU');
        else cells.push(typeof (await sys.read(fd, 1)) === 'number' ? '--' : hex(address));
      }
      await print(
        `${COLUMNS}\n${rowsOf(cells)
          .map((row, index) => `${hex(16 * index)}: ${row.join(' ')} \n`)
          .join('')}`,
      );
    }),
};

export const i2cget: Command = {
  operands: 'BUS ADDRESS [REGISTER [b|w]]',
  summary: 'read a byte from an I2C chip, or with w a word, low byte first',
  arity: [2, 4],
  options: OPTIONS,
  run: (call) =>
    onChip(call, async (fd) => {
      const [, , register, mode = 'b'] = call.args;
      const size = sizeOf(mode);
      if (register !== undefined) await send(call, fd, [numberUpTo(0xff, register, 'register')]);
      await call.print(`0x${[...(await receive(call, fd, size))].reverse().map(hex).join('')}\n`);
    }),
};

export const i2cset: Command = {
  operands: 'BUS ADDRESS REGISTER [VALUE [b|w]]',
  summary: 'write a byte to an I2C chip, or with w a word, low byte first',
  arity: [3, 5],
  options: OPTIONS,
  run: (call) =>
    onChip(call, (fd) => {
      const [, , register = '', text, mode = 'b'] = call.args;
      const size = text === undefined ? 0 : sizeOf(mode);
      const value = numberUpTo(256 ** size - 1, text ?? '0', 'value');
      return send(call, fd, [numberUpTo(0xff, register, 'register'), value, value >> 8].slice(0, 1 + size));
    }),
};

export const i2cdump: Command = {
  operands: 'BUS ADDRESS',
  summary: 'show the first byte of each of the 256 registers of an I2C chip',
  arity: [2, 2],
  options: OPTIONS,
  run: (call) =>
    onChip(call, async (fd) => {
      const bytes: number[] = [];
      for (let register = 0; register <= 0xff; register++) {
        await send(call, fd, [register]);
        bytes.push(...(await receive(call, fd, 1)));
      }
      const shown = (byte: number): string =>
        byte === 0 || byte === 0xff ? '.' : byte < 0x20 || byte > 0x7e ? '?' : String.fromCharCode(byte);
      const rows = rowsOf(bytes).map(
        (row, index) => `${hex(16 * index)}: ${row.map(hex).join(' ')}    ${row.map(shown).join('')}\n`,
      );
      await call.print(`${COLUMNS}    0123456789abcdef\n${rows.join('')}`);
    }),
};

async function onBus({ args: [bus = ''], files }: Call, use: (fd: number) => Promise<void>): Promise<void> {
  const path = `/dev/i2c-${numberUpTo(0xff, bus, 'bus')}`;
  if (!(await files.stat(path)))
    throw new CommandError(
      `${path}: No such file or directory`,
      Number(bus) === 1 ? 'load the bus first: modprobe i2c-core' : "the board's bus is 1",
    );
  await files.using(path, O_RDWR, (file) => use(file.fd as number));
}

function onChip(call: Call, use: (fd: number) => Promise<void>): Promise<void> {
  const address = numberUpTo(0x7f, call.args[1] ?? '', 'address');
  return onBus(call, async (fd) => {
    const error = await call.sys.ioctl(fd, call.options.has('force') ? I2C_SLAVE_FORCE : I2C_SLAVE, address);
    if (error < 0)
      throw new CommandError(
        `could not set address to 0x${hex(address)}: ${strerror(error)}`,
        'a driver has the chip: unload it, or use -f',
      );
    await use(fd);
  });
}

async function send({ sys }: Call, fd: number, bytes: number[]): Promise<void> {
  const result = await sys.write(fd, Uint8Array.from(bytes));
  if (result < 0) throw new CommandError(`write failed: ${strerror(result)}`);
}

async function receive({ sys }: Call, fd: number, count: number): Promise<Uint8Array> {
  const result = await sys.read(fd, count);
  if (typeof result === 'number') throw new CommandError(`read failed: ${strerror(result)}`);
  return result;
}

function numberUpTo(most: number, text: string, what: string): number {
  if (/^(0x[\da-f]+|\d+)$/i.test(text) && Number(text) <= most) return Number(text);
  throw new CommandError(`invalid ${what} '${text}'`, `give a number from 0 to 0x${hex(most)}`);
}

function sizeOf(mode: string): number {
  if (mode !== 'b' && mode !== 'w')
    throw new CommandError(`invalid mode '${mode}'`, 'give b for a byte, or w for a word');
  return mode === 'b' ? 1 : 2;
}

function rowsOf<T>(cells: T[]): T[][] {
  return Array.from({ length: cells.length / 16 }, (_, row) => cells.slice(16 * row, 16 * (row + 1)));
}

function hex(byte: number): string {
  return byte.toString(16).padStart(2, '0');
}
