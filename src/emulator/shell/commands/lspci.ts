// pciutils' lspci, on a machine whose list of names holds only classes.
import { Catalog } from '../../kmod/catalog.ts';
import { collect } from '../channel.ts';
import type { Call, Command } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { PCI_DEVICES, requirePci } from './pci.ts';

/** By base class, and for the commonest by subclass too. */
const CLASSES: Record<string, string> = {
  '00': 'Unclassified device',
  '01': 'Mass storage controller',
  '0106': 'SATA controller',
  '0108': 'Non-Volatile memory controller',
  '02': 'Network controller',
  '0200': 'Ethernet controller',
  '03': 'Display controller',
  '0300': 'VGA compatible controller',
  '04': 'Multimedia controller',
  '05': 'Memory controller',
  '06': 'Bridge',
  '07': 'Communication controller',
  '08': 'Generic system peripheral',
  '09': 'Input device controller',
  '0c': 'Serial bus controller',
  '0c03': 'USB controller',
  ff: 'Unassigned class',
};

const ADDRESS_FILTER = /^(?:(?:([\da-f]*|\*):)?([\da-f]*|\*):)?([\da-f]*|\*)(?:\.([0-7*]?))?$/i;
const ID_FILTER = /^([\da-f]{0,4}|\*):([\da-f]{0,4}|\*)$/i;
const HEADER_SIZE = 64;
const COMMAND_MEMORY = 0x2;
const COMMAND_MASTER = 0x4;

interface PciFunction {
  /** `0000:00:01.0`. */
  address: string;
  /** The contents of one of its files in /sys. */
  text(file: string): Promise<string>;
}

export const lspci: Command = {
  operands: '',
  summary: 'list the PCI devices',
  arity: [0, 0],
  options: {
    numeric: { short: 'n', help: 'show classes as numbers' },
    kernel: { short: 'k', help: 'show the driver in use, and the modules that could drive it' },
    verbose: { short: 'v', help: 'show the interrupt and the BARs too' },
    hex: { short: 'x', help: 'dump the configuration header' },
    domain: { short: 'D', help: 'show the domain in each address' },
    slot: { short: 's', value: 'ADDRESS', help: 'show only this slot or function' },
    device: { short: 'd', value: '[VENDOR]:[DEVICE]', help: 'show only devices with these IDs' },
  },
  async run(call) {
    const { files, options, print } = call;
    await requirePci(files);
    const isAtAddress = filter(options.get('slot'), ADDRESS_FILTER, '-s');
    const hasIds = filter(options.get('device'), ID_FILTER, '-d');
    for (const { name: address } of await files.list(PCI_DEVICES)) {
      const text = async (file: string) => (await files.readText(`${PCI_DEVICES}/${address}/${file}`)).trimEnd();
      const ids = [await text('vendor'), await text('device')];
      if (isAtAddress(address.split(/[:.]/)) && hasIds(ids)) await print(await describe({ address, text }, call));
    }
  },
};

/** A test of hexadecimal fields against the groups of `form`. One that is empty or `*` takes any value. */
function filter(typed: string | undefined, form: RegExp, option: string): (fields: string[]) => boolean {
  const wanted = typed === undefined ? [] : form.exec(typed)?.slice(1);
  if (!wanted)
    throw new CommandError(`${option}: invalid filter '${typed}'`, 'give one like -s 00:01.0 or -d 1234:11e8');
  const value = (field = ''): number => Number.parseInt(field, 16);
  return (fields) =>
    wanted.every((field, index) => Number.isNaN(value(field)) || value(field) === value(fields[index]));
}

async function describe(device: PciFunction, call: Call): Promise<string> {
  const { options, files } = call;
  const config = await collect(files.chunks(`${PCI_DEVICES}/${device.address}/config`, HEADER_SIZE));
  const isVerbose = options.has('verbose');
  const showsDrivers = isVerbose || options.has('kernel');
  const details = [
    ...(showsDrivers ? await subsystem(device, options) : []),
    ...(isVerbose ? await resources(device, config) : []),
    ...(showsDrivers ? await drivers(device, call) : []),
  ];
  const lines = [
    await headline(device, options),
    ...details.map((line) => `\t${line}`),
    ...(options.has('hex') ? dump(config) : []),
    ...(isVerbose || options.has('hex') ? [''] : []),
  ];
  return `${lines.join('\n')}\n`;
}

async function headline(device: PciFunction, options: Call['options']): Promise<string> {
  const address = options.has('domain') ? device.address : device.address.slice('0000:'.length);
  const code = await digits(device, 'class');
  const [kind, programming] = [code.slice(0, 4), code.slice(4)];
  const revision = await digits(device, 'revision');
  return [
    `${address} ${options.has('numeric') ? kind : className(kind)}: ${await idPair(device, '', options)}`,
    ...(revision === '00' ? [] : [`(rev ${revision})`]),
    ...(programming === '00' || !options.has('verbose') ? [] : [`(prog-if ${programming})`]),
  ].join(' ');
}

function className(kind: string): string {
  const base = CLASSES[kind.slice(0, 2)];
  return CLASSES[kind] ?? (base ? `${base} [${kind}]` : `Class ${kind}`);
}

async function subsystem(device: PciFunction, options: Call['options']): Promise<string[]> {
  const isAbsent = ['0000', 'ffff'].includes(await digits(device, 'subsystem_vendor'));
  return isAbsent ? [] : [`Subsystem: ${await idPair(device, 'subsystem_', options)}`];
}

async function resources(device: PciFunction, config: Buffer): Promise<string[]> {
  if (config.readUInt16LE(0) === 0xffff) return ['!!! Unknown header type 7f'];
  const command = config.readUInt16LE(4);
  const flags = command & COMMAND_MASTER ? 'bus master, fast devsel, latency 0' : 'fast devsel';
  const bars = (await device.text('resource')).split('\n').flatMap((line) => {
    const [start = 0, end = 0] = line.split(' ').map(Number);
    const state = command & COMMAND_MEMORY ? '' : ' [disabled]';
    return start
      ? [`Memory at ${start.toString(16)} (32-bit, non-prefetchable)${state} [size=${size(end - start + 1)}]`]
      : [];
  });
  return [`Flags: ${flags}, IRQ ${await device.text('irq')}`, ...bars];
}

async function drivers(device: PciFunction, { files, sys }: Call): Promise<string[]> {
  const driver = /^DRIVER=(.*)/m.exec(await device.text('uevent'))?.[1];
  const catalog = await Catalog.open(files, sys);
  const modules = new Set(catalog.lookup(await device.text('modalias')).map(({ name }) => name));
  return [
    ...(driver ? [`Kernel driver in use: ${driver}`] : []),
    ...(modules.size > 0 ? [`Kernel modules: ${[...modules].join(', ')}`] : []),
  ];
}

function dump(config: Buffer): string[] {
  const rows = config.toString('hex').match(/.{32}/g) ?? [];
  return rows.map((row, index) => `${index}0:${row.replace(/../g, ' $&')}`);
}

async function idPair(device: PciFunction, prefix: string, options: Call['options']): Promise<string> {
  const pair = `${await digits(device, `${prefix}vendor`)}:${await digits(device, `${prefix}device`)}`;
  return options.has('numeric') ? pair : `Device ${pair}`;
}

async function digits(device: PciFunction, file: string): Promise<string> {
  return (await device.text(file)).slice('0x'.length);
}

function size(bytes: number): string {
  const power = Math.floor(Math.log2(bytes) / 10);
  return `${bytes / 1024 ** power}${['', 'K', 'M'][power]}`;
}
